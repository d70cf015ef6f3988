import { showPost } from './calls.js';
import type { Post } from './posts.js';

/** The override of the testing scenario, with the request that reaches it and the right answer. */
export const fakeDatabase = { findPost: (): Post => ({ id: 1, title: 'Fake', authorId: 7 }) };
export const testRequest = {
  method: 'GET',
  url: showPost.path,
  headers: showPost.headers,
} as const;
export const fakeAnswer = '{"id":1,"title":"Fake","editable":true}';
