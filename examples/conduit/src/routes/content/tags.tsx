import type { HandlerProps, RouteSchema } from 'tagliatelle';
import { manyTags } from '../../http/shapes.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'List the tags',
  tags: ['Tags'],
  response: { 200: manyTags },
};

export const GET = async ({ tags }: HandlerProps) => ({ tags: await tags.list() });
