import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { connect, type AddressInfo, type Socket } from 'node:net';
import * as internals from '../../../src/http/server/node-internals';
import { until } from '../../support/apps';

// A failure here means that Node has changed something that node-internals.ts relies on.

const get = (url: string, more = '') => `GET ${url} HTTP/1.1\r\nHost: a\r\n${more}\r\n`;
let server: Server;
let client: Socket;

beforeEach(async () => {
  await once((server = createServer()).listen(0, '127.0.0.1'), 'listening');
  client = connect((server.address() as AddressInfo).port, '127.0.0.1').resume();
});
afterEach(() => {
  client.destroy();
  server.close();
});

test('a connection shows the response being written, and its latest request', async () => {
  const seen = [];
  server.on('request', (request, response) => seen.push({ request, response }));
  client.write(get('/1') + get('/2'));
  await until(() => seen.length === 2);
  const { socket } = seen[0].request;
  expect(internals.responseOn(socket) === seen[0].response).toBe(true);
  expect(internals.latestRequestOn(socket)?.url).toBe('/2');
  for (const { response } of seen) response.end();
  await once(seen[1].response, 'close');
  expect(internals.responseOn(socket)).toBeUndefined();
});

test.each([
  ['upgrade', true],
  ['request', false],
])('a request that the "%s" event gives was handed over: %s', async (event, expected) => {
  client.write(get('/', 'Connection: Upgrade\r\nUpgrade: h2c\r\n'));
  const [request] = await once(server, event);
  expect(internals.wasHandedOver(request)).toBe(expected);
  request.socket.destroy();
});

test('close() ends idle connections through a method that can be put off', async () => {
  client.write(get('/'));
  const [{ socket }, response] = await once(server, 'request');
  await once(response.end(), 'close');
  const closeIdle = internals.takeOverIdleClosing(server);
  server.close();
  expect(socket.destroyed).toBe(false);
  closeIdle();
  expect(socket.destroyed).toBe(true);
});
