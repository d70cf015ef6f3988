import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { createTestApp, type TestApp } from 'tagliatelle/testing';
import App from '../src/app.js';
import { requireToken } from '../src/auth.js';
import { openDatabase } from '../src/database.js';
import { NotesService } from '../src/notes-service.js';

// The real tree, on a database in memory: notes.db is never opened.
const testApp = () =>
  createTestApp(<App />)
    .overrideProvider('db')
    .useFactory(() => openDatabase(':memory:'))
    .overrideProvider('apiToken')
    .useValue('test-token');

let app: TestApp;

afterEach(() => app.close());

describe('with the real guard', () => {
  beforeEach(async () => {
    app = await testApp().compile();
    app.get(NotesService).create('Buy flour');
  });

  it('lets anyone read', async () => {
    const note = { id: 1, text: 'Buy flour' };
    expect((await app.inject({ url: '/notes' })).json()).toEqual([note]);
    expect((await app.inject({ url: '/notes/1' })).json()).toEqual(note);
  });

  it.each([
    ['POST', '/notes'],
    ['PUT', '/notes/1'],
    ['DELETE', '/notes/1'],
  ] as const)('refuses %s %s without the right token', async (method, url) => {
    for (const headers of [{}, { authorization: 'Bearer wrong' }]) {
      const response = await app.inject({ method, url, headers, payload: { text: 'Changed' } });
      expect(response.statusCode).toBe(401);
    }
    expect(app.get(NotesService).list()).toEqual([{ id: 1, text: 'Buy flour' }]);
  });

  it('lets the holder of the token write', async () => {
    const headers = { authorization: 'Bearer test-token' };
    const response = await app.inject({ method: 'DELETE', url: '/notes/1', headers });
    expect(response.statusCode).toBe(204);
    expect(app.get(NotesService).list()).toEqual([]);
  });
});

describe('with the guard overridden', () => {
  beforeEach(async () => {
    app = await testApp()
      .overrideMiddleware(requireToken)
      .useValue(() => undefined)
      .compile();
  });

  it('creates a note and edits it', async () => {
    const created = await app.inject({ method: 'POST', url: '/notes', payload: { text: 'Eggs' } });
    expect(created.statusCode).toBe(201);
    expect(created.headers.location).toBe('/notes/1');

    await app.inject({ method: 'PUT', url: '/notes/1', payload: { text: 'Six eggs' } });
    expect(app.get(NotesService).list()).toEqual([{ id: 1, text: 'Six eggs' }]);
  });

  it('rejects an empty note', async () => {
    const response = await app.inject({ method: 'POST', url: '/notes', payload: { text: '' } });
    expect(response.statusCode).toBe(400);
    expect(response.json()).toMatchObject({ details: [{ in: 'body', path: 'text' }] });
  });

  it.each(['GET', 'DELETE'] as const)('answers %s of a missing note with 404', async (method) => {
    const response = await app.inject({ method, url: '/notes/7' });
    expect([response.statusCode, response.json()]).toEqual([404, { error: 'No such note' }]);
  });
});
