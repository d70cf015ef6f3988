import { createRequire } from 'node:module';
import process from 'node:process';
import { fileURLToPath, URL } from 'node:url';
import { Edge } from 'edge.js';

const require = createRequire(import.meta.url);
require('ts-node').register({
  transpileOnly: true,
  project: fileURLToPath(new URL('../../../tsconfig.json', import.meta.url)),
});
const { createApp, Get, h, Logger, Server } = require('../../../src/index.ts');
const { View, Views } = require('../../../src/integrations/views/index.ts');

const [root] = process.argv.slice(2);
const templates = ['page', { raw: 'raw {{ name }}' }, 'missing'];
const handler = ({ params }) =>
  h(View, { template: templates[params.at], data: { name: 'Ada & Bo' } });

const app = await createApp(
  h(
    Server,
    null,
    h(Logger, { level: 'silent' }),
    h(Views, { engine: { edge: new Edge().mount(root) }, root }),
    h(Get, { path: '/:at', handler }),
  ),
);
const responses = await Promise.all(templates.map((_template, at) => app.inject(`/${at}`)));
await app.close();
process.stdout.write(JSON.stringify(responses.map(({ statusCode, body }) => [statusCode, body])));
