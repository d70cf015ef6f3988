import { createTestApp } from 'tagliatelle/testing';
import { fakeDatabase, testRequest, timeTests } from '../../work/fake-database.js';
import { openDatabase, PostsApp, show } from './posts-app.js';

async function runTest(): Promise<string> {
  const app = await createTestApp(<PostsApp handler={show} />)
    .overrideProvider(openDatabase)
    .useValue(fakeDatabase)
    .compile();
  const { body } = await app.inject(testRequest);
  await app.close();
  return body;
}

await timeTests(runTest);
