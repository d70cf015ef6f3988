import { Body, Headers, Response, Status, type HandlerProps } from 'tagliatelle';
import { noteSchema, type NoteInput } from '../../../note-input.js';

export const POST_SCHEMA = noteSchema;

export function POST({ notes, body }: HandlerProps<unknown, NoteInput>) {
  const note = notes.create(body.text);
  return (
    <Response>
      <Status code={201} />
      <Headers headers={{ Location: `/notes/${note.id}` }} />
      <Body data={note} />
    </Response>
  );
}
