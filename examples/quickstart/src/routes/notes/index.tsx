import { Body, Headers, Response, Status } from 'tagliatelle';
import { requireToken } from '../../auth.js';
import { noteSchema } from '../../note-input.js';
// `tagliatelle types` writes this from the tree: Props holds what is above each handler.
import type { Props } from './+types/index.js';

// `notes` is the name of a Provider in app.tsx.
export const GET = ({ notes }: Props<'GET'>) => notes.list();

// These two apply to POST alone, so anyone may still read.
export const POST_MIDDLEWARE = requireToken;
export const POST_SCHEMA = noteSchema;

export function POST({ notes, body }: Props<'POST'>) {
  const note = notes.create(body.text);
  return (
    <Response>
      <Status code={201} />
      <Headers headers={{ Location: `/notes/${note.id}` }} />
      <Body data={note} />
    </Response>
  );
}
