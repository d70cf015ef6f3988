import type { RouteSchema } from 'tagliatelle';

/** It checks the request, and gives `body` its type. */
export const noteSchema: RouteSchema = {
  body: {
    type: 'object',
    required: ['text'],
    properties: { text: { type: 'string', minLength: 1, maxLength: 1000 } },
  },
};
