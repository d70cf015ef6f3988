import { AUTHORIZATION } from './posts.js';
import { TICKS } from './ticks.js';

/** A request, with the body that every server must answer it with. */
export interface Call {
  method: 'GET' | 'POST';
  path: string;
  headers: Record<string, string>;
  body?: string;
  expected: string;
  /** A variation that must be refused, which shows that the guard or the validator really runs. */
  refused?: { change: Partial<Pick<Call, 'headers' | 'body'>>; status: number };
}

export const showPost: Call = {
  method: 'GET',
  path: '/posts/42',
  headers: { authorization: AUTHORIZATION },
  expected: '{"id":42,"title":"Ragu","editable":true}',
  refused: { change: { headers: {} }, status: 401 },
};

export const showPublicPost: Call = {
  method: 'GET',
  path: '/posts/42',
  headers: {},
  expected: '{"id":42,"title":"Ragu","authorId":7}',
};

export const countSteps: Call = {
  method: 'GET',
  path: '/steps',
  headers: {},
  expected: '{"steps":10}',
};

export const createPost: Call = {
  method: 'POST',
  path: '/posts',
  headers: { 'content-type': 'application/json' },
  body: '{"title":"Pesto","rating":5,"tags":["basil","quick"]}',
  expected: '{"id":43,"title":"Pesto","rating":5,"tags":["basil","quick"]}',
  refused: { change: { body: '{"title":"Pesto","rating":6,"tags":[]}' }, status: 400 },
};

export const showTenant: Call = {
  method: 'GET',
  path: '/tenant',
  headers: { 'x-tenant': 'acme' },
  expected: '{"tenant":"acme","connection":1}',
};

export const showMember: Call = {
  method: 'GET',
  path: '/member',
  headers: {},
  expected: '{"id":7,"name":"Ada","roles":["cook"]}',
};

export const readTicks: Call = {
  method: 'GET',
  path: '/ticks',
  headers: {},
  expected: Array.from(
    { length: TICKS },
    (_, id) => `event: tick\nid: ${id}\ndata: {"count":${id}}\n\n`,
  ).join(''),
};
