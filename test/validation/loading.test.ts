import { echoApp } from './echo-app';

const mockLoaded = new Set();
function mockNoting(name) {
  mockLoaded.add(name);
  return jest.requireActual(name);
}
jest.mock('@fastify/ajv-compiler', () => mockNoting('@fastify/ajv-compiler'));
jest.mock('class-validator', () => mockNoting('class-validator'));
jest.mock('class-transformer', () => mockNoting('class-transformer'));
jest.mock('class-transformer/cjs/storage', () => mockNoting('class-transformer/cjs/storage'));
jest.mock('jsonc-parser', () => mockNoting('jsonc-parser'));

test('a validation library is loaded only by a schema that needs it', async () => {
  const plain = await echoApp();
  await plain.json({});
  expect([...mockLoaded]).toEqual([]);

  await echoApp({ body: { type: 'object' } });
  expect([...mockLoaded]).toEqual(['@fastify/ajv-compiler']);
});
