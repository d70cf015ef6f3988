import { createTestApp } from 'tagliatelle/testing';
import { fakeDatabase, testRequest } from '../../work/fake-database.js';
import { openDatabase, PostsApp } from './posts-app.js';
import { show } from './workload.js';

export async function runTest(): Promise<string> {
  const app = await createTestApp(<PostsApp handler={show} />)
    .overrideProvider(openDatabase)
    .useValue(fakeDatabase)
    .compile();
  const { body } = await app.inject(testRequest);
  await app.close();
  return body;
}
