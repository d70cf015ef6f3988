import { ContextIdFactory, ModuleRef, NestFactory } from '@nestjs/core';
import { INPUT, repeatTask } from '../../work/batches.js';
import { AppModule, PostService } from './posts-module.js';

const app = await NestFactory.createApplicationContext(AppModule, { logger: ['error', 'warn'] });
const moduleRef = app.select(AppModule).get(ModuleRef, { strict: true });

await repeatTask(async () => {
  const contextId = ContextIdFactory.create();
  moduleRef.registerRequestByContextId({ user: INPUT.user }, contextId);
  return (await moduleRef.resolve(PostService, contextId)).show(INPUT.id);
});
