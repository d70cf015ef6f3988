import type * as IoRedis from 'ioredis';
import type { Logger } from 'pino';
import { TagliatelleError } from '../../index';
import { loadPeer } from '../seam';

type Client = IoRedis.Redis;

const QUIT_TIMEOUT = 1000;

/** Makes a client and, unless it is lazy, waits until Redis has accepted it. */
export async function connect(
  url: string | undefined,
  given: IoRedis.RedisOptions,
  log: Logger,
): Promise<Client> {
  const { Redis } = loadPeer<typeof IoRedis>('Redis', 'ioredis');
  const options = {
    ...given,
    // Redis may have run a command whose answer was lost, and a count must not be made twice.
    autoResendUnfulfilledCommands: given.autoResendUnfulfilledCommands ?? false,
  } as IoRedis.RedisOptions & { replyMapping?: 'legacy' };
  const client = url ? new Redis(url, options) : new Redis(options);
  limitHandshakes(client);
  if (!options.lazyConnect) await firstConnection(client);
  logOutages(client, log);
  return client;
}

/** Lets the commands that were sent finish, but does not wait for a Redis that is down or hangs. */
export async function disconnect(client: Client): Promise<void> {
  if (client.status === 'ready') {
    await new Promise((resolve) => {
      const timer = setTimeout(resolve, QUIT_TIMEOUT);
      const done = (): void => resolve(clearTimeout(timer));
      client.quit().then(done, done);
    });
  }
  await cut(client);
}

async function cut(client: Client): Promise<void> {
  if (client.status === 'end') return;
  client.disconnect();
  // ioredis would wait two seconds more for the other side to hang up.
  const socket = client.stream as Client['stream'] | undefined;
  if (!socket || socket.destroyed) return;
  await new Promise((resolve) => socket.once('close', resolve).destroy());
}

/** ioredis's `connectTimeout` ends with the TCP connection, which even a frozen Redis accepts. */
function limitHandshakes(client: Client): void {
  const { connectTimeout } = client.options;
  if (!connectTimeout) return;
  let timer: NodeJS.Timeout | undefined;
  const cancel = (): void => clearTimeout(timer);
  const giveUp = (): unknown =>
    client.stream.destroy(new Error(`It was not ready in ${connectTimeout} ms`));
  client.on('connect', () => (timer = setTimeout(giveUp, connectTimeout).unref()));
  client.on('ready', cancel).on('close', cancel);
}

async function firstConnection(client: Client): Promise<void> {
  let settle!: (error?: Error) => void;
  const outcome = new Promise<Error | undefined>((resolve) => (settle = resolve));
  const onClose = (): void => settle(new Error('It closed the connection'));
  client.on('ready', settle).on('error', settle).on('close', onClose);
  const error = await outcome;
  if (!error) return void client.off('ready', settle).off('error', settle).off('close', onClose);
  await cut(client);
  throw new TagliatelleError({
    code: 'TAG_PROVIDER_FAILED',
    summary: `Cannot connect to Redis at ${addressOf(client)}: ${reasonOf(error, client)}`,
    fix: 'Start Redis, or correct the URL. With `lazyConnect` the app starts without it.',
  });
}

/** ioredis reports every failed attempt to reconnect. One line for each outage is enough. */
function logOutages(client: Client, log: Logger): void {
  let isDown = false;
  client.on('error', (error) => {
    if (isDown) return;
    isDown = client.status !== 'ready' || !client.stream.writable;
    log.error(`The connection to Redis at ${addressOf(client)} failed: ${reasonOf(error, client)}`);
  });
  client.on('ready', () => {
    if (isDown) log.warn(`The connection to Redis at ${addressOf(client)} is back`);
    isDown = false;
  });
}

function addressOf({ options: { sentinels, name, path, host, port } }: Client): string {
  return sentinels ? `the sentinels' "${name}"` : (path ?? `${host}:${port}`);
}

/** Text alone: the error holds the command that failed, and Redis may quote its arguments. */
function reasonOf(error: NodeJS.ErrnoException, { options }: Client): string {
  const reason = error.message || String(error.code);
  return reason
    .replace(/, with args beginning with.*/s, '')
    .replaceAll(options.password || '[Redacted]', '[Redacted]');
}
