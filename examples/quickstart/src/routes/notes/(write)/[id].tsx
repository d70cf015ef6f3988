import type { HandlerProps } from 'tagliatelle';
import { noteSchema, type NoteInput } from '../../../note-input.js';

export const PUT_SCHEMA = noteSchema;

export const PUT = ({ notes, params, body }: HandlerProps<{ id: string }, NoteInput>) =>
  notes.update(params.id, body.text);

// Returning nothing sends 204.
export const DELETE = ({ notes, params }: HandlerProps<{ id: string }>) => notes.remove(params.id);
