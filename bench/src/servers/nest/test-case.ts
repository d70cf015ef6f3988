import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { fakeDatabase, testRequest, timeTests } from '../../work/fake-database.js';
import { Database } from '../../work/posts.js';
import { AppModule } from './posts-module.js';

async function runTest(): Promise<string> {
  const module = await Test.createTestingModule({ imports: [AppModule] })
    .overrideProvider(Database)
    .useValue(fakeDatabase)
    .compile();
  const app = module.createNestApplication<NestFastifyApplication>(new FastifyAdapter());
  await app.init();
  await app.getHttpAdapter().getInstance().ready();
  const { body } = await app.inject(testRequest);
  await app.close();
  return body;
}

await timeTests(runTest);
