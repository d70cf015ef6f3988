import type { Server } from 'node:http';

/**
 * The `upgrade` listener of @fastify/http-proxy, which takes a connection at once or never.
 * test/integrations/websocket/upgrades.test.tsx pins it.
 */
export function proxyListenerOf(server: Server): unknown {
  const key = Object.getOwnPropertySymbols(server).find(
    ({ description }) => description === 'wsUpgradeListener',
  );
  return key && Reflect.get(server, key);
}
