import type { RouteSchema } from 'tagliatelle';

export interface NoteInput {
  text: string;
}

export const noteSchema: RouteSchema = {
  body: {
    type: 'object',
    required: ['text'],
    properties: { text: { type: 'string', minLength: 1, maxLength: 1000 } },
  },
};
