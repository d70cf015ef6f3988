import { parentPort } from 'node:worker_threads';
import { Validator } from '@seriousme/openapi-schema-validator';

const validator = new Validator();

parentPort.on('message', async ({ text, port }) => {
  port.postMessage(JSON.stringify(await validator.validate(JSON.parse(text))));
});
