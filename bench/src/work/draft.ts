export interface Draft {
  title: string;
  rating: number;
  tags: string[];
}

export const draftSchema = {
  type: 'object',
  required: ['title', 'rating', 'tags'],
  additionalProperties: false,
  properties: {
    title: { type: 'string', minLength: 1, maxLength: 100 },
    rating: { type: 'integer', minimum: 1, maximum: 5 },
    tags: { type: 'array', items: { type: 'string' } },
  },
};

export function acceptDraft({ title, rating, tags }: Draft): Draft & { id: number } {
  return { id: 43, title, rating, tags };
}
