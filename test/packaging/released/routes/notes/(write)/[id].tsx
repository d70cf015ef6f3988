import { Body, Headers, Response, Status } from 'tagliatelle';
import type { HandlerProps, PropsOf, RouteSchema } from 'tagliatelle';
import { NoteInput, type requireUser } from '../../../services.js';

type Props = HandlerProps<{ id: string }, NoteInput, unknown, PropsOf<typeof requireUser>>;

export const PUT_SCHEMA: RouteSchema = { body: NoteInput, summary: 'Save a note' };

export const PUT = ({ alias, params, body, user }: Props) => (
  <Response>
    <Status code={201} />
    <Headers headers={{ 'x-user': user }} />
    <Body data={alias.save(params.id, body.text)} />
  </Response>
);
