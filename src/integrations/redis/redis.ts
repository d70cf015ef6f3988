import type { Redis as Client, RedisOptions } from 'ioredis';
import type { Logger } from 'pino';
import { TagliatelleError } from '../../index';
import {
  is,
  missingPeers,
  toProviderSpec,
  treeTag,
  type Fault,
  type RawProps,
  type Tag,
  type WithChildren,
} from '../seam';
import { connect, disconnect } from './connection';

/** The props of `Redis`: these, and ioredis's options. */
export interface RedisProps extends Omit<RedisOptions, 'name'>, WithChildren {
  /** `redis://user:password@host:port/db`, `rediss://…` for TLS, or the path of a socket. */
  url?: string;
  /** With no address, as when `url` is an unset setting, `redis` is `undefined` and the app starts. */
  optional?: boolean;
  /** Provides the client under this name too. */
  name?: string;
  /** What @fastify/redis calls `name`. */
  namespace?: string;
  /** The group that `sentinels` watch, which ioredis calls `name`. */
  masterName?: string;
  /** A client of your own, to provide as it is. */
  client?: Pick<Client, 'status' | 'quit' | 'disconnect'>;
  /** Whether `client` is closed with the app. False by default. */
  closeClient?: boolean;
}

const RULES = {
  name: is.aName,
  namespace: is.aName,
  masterName: is.aName,
  optional: is.aBoolean,
  closeClient: is.aBoolean,
  lazyConnect: is.aBoolean,
  connectTimeout: is.wholeNumber(0),
};

const ADDRESSES = ['url', 'client', 'host', 'port', 'path', 'sentinels', 'Connector'] as const;

const NO_ADDRESS = is.invalidProp(
  '<Redis> has no address to connect to.',
  'Give it url="redis://host:6379". If the URL comes from the environment, set the variable, or add `optional` to run without Redis.',
);

/** Provides an ioredis client as `redis`. It connects at start-up, and is closed with the app. */
export const Redis = treeTag<Tag<RedisProps>>({
  name: 'Redis',
  fixedProps: ['name', 'namespace', 'optional'],
  declare({ key: _key, ...props }) {
    const checked = is.checkProps<RedisProps>('<Redis>', props, RULES, { open: true });
    const faults = [...missingPeers('Redis', ['ioredis']), ...addressFaults(props)];
    if (faults.length > 0) throw new TagliatelleError(faults);

    const { namespace, name = namespace, ...settings } = checked;
    const spec = toProviderSpec('<Redis>', { name, token: 'redis', ...sourceOf(settings) });
    return [{ kind: 'providers', providers: [spec], mayBeUndefined: settings.optional }, name];
  },
});

function sourceOf(props: RedisProps): object {
  const { client, closeClient, url, optional, masterName, ...options } = props;
  if (client) return { useValue: client, dispose: closeClient ? disconnect : undefined };
  const useFactory = (log: Logger): Promise<Client> | undefined => {
    // Not sooner: a test that overrides the client has no need to set the variable.
    if (!url && !ADDRESSES.some((prop) => (options as RawProps)[prop])) {
      if (optional) return undefined;
      throw new TagliatelleError(NO_ADDRESS);
    }
    return connect(url, { ...options, name: masterName }, log);
  };
  const dispose = (made: Client | undefined): unknown => made && disconnect(made);
  return { useFactory, inject: ['log'], dispose };
}

/** These never quote the value, which may hold a password. */
function addressFaults(props: RawProps): Fault[] {
  const { url, client } = props;
  if (!ADDRESSES.some((prop) => prop in props)) return [NO_ADDRESS];
  if (client !== undefined && typeof (client as Client | null)?.quit !== 'function') {
    const summary = 'The prop "client" of <Redis> is not an ioredis client.';
    return [is.invalidProp(summary, 'Give it one, or use `url`.')];
  }
  if (client && url) {
    return [is.invalidProp('<Redis> has both "client" and "url".', 'Keep one of them.')];
  }
  if (url === undefined || url === '' || isRedisUrl(url)) return [];
  return [
    is.invalidProp(
      'The prop "url" of <Redis> is not a Redis URL.',
      'Write it as redis://user:password@host:6379/0, with the password percent-encoded.',
    ),
  ];
}

function isRedisUrl(url: unknown): boolean {
  if (typeof url !== 'string') return false;
  if (/^\/[^/]/.test(url)) return true;
  // ioredis takes "REDISS://" for a connection without TLS.
  if (!/^rediss?:\/\//.test(url) || !URL.canParse(url)) return false;
  const { username, password, hostname, pathname, search, hash } = new URL(url);
  try {
    decodeURIComponent(`${username}:${password}`);
  } catch {
    return false;
  }
  // An "@" past the host means that part of a password was read as the host.
  return hostname !== '' && /^(?:\/\d*)?$/.test(pathname) && !`${search}${hash}`.includes('@');
}
