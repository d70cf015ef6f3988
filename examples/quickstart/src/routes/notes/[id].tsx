import { requireToken } from '../../auth.js';
import { noteSchema } from '../../note-input.js';
import type { Props } from './+types/[id].js';

export const GET = ({ notes, params }: Props<'GET'>) => notes.find(params.id);

export const PUT_MIDDLEWARE = requireToken;
export const PUT_SCHEMA = noteSchema;
export const PUT = ({ notes, params, body }: Props<'PUT'>) => notes.update(params.id, body.text);

export const DELETE_MIDDLEWARE = requireToken;
// Returning nothing sends 204.
export const DELETE = ({ notes, params }: Props<'DELETE'>) => notes.remove(params.id);
