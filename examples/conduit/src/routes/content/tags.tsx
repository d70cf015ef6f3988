import type { RouteSchema } from 'tagliatelle';
import { manyTags } from '../../http/shapes.js';
import type { Props } from './+types/tags.js';

export const GET_SCHEMA: RouteSchema = {
  summary: 'List the tags',
  tags: ['Tags'],
  response: { 200: manyTags },
};

export const GET = async ({ tags }: Props<'GET'>) => ({ tags: await tags.list() });
