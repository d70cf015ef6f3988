import { once } from 'node:events';
import { connect, createServer, type AddressInfo } from 'node:net';
import { PassThrough } from 'node:stream';
import { stopBlocking } from '../../src/logging/destinations/socket-internals';

it("Node still lets a socket's handle be told not to block", async () => {
  const server = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const socket = connect((server.address() as AddressInfo).port, '127.0.0.1');
  await once(socket, 'connect');

  const results = [socket, new PassThrough()].map(stopBlocking);

  socket.destroy();
  await once(server.close(), 'close');
  expect(results).toEqual([true, false]);
});
