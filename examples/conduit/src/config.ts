import path from 'node:path';

export interface Config {
  /** A PostgreSQL URL. Without one, the data is kept in `databaseFile`. */
  databaseUrl: string | undefined;
  databaseFile: string;
  redisUrl: string | undefined;
  jwtSecret: string | undefined;
  trustProxy: string | undefined;
  /** Requests a minute from one address. */
  rateLimit: number;
  /** How many of those may be attempts to register or log in. */
  signInRateLimit: number;
}

// Beside src and dist, so that a rebuild keeps the data.
const DEFAULT_FILE = path.join(__dirname, '..', 'conduit.db');

/** Reads the settings. An empty variable counts as unset. */
export function readConfig(env: NodeJS.ProcessEnv = process.env): Config {
  if (env.DATABASE_URL && !/^postgres(?:ql)?:\/\//.test(env.DATABASE_URL)) {
    throw new Error('DATABASE_URL must start with postgres://. For SQLite, set DATABASE_FILE.');
  }
  return {
    databaseUrl: env.DATABASE_URL || undefined,
    databaseFile: env.DATABASE_FILE || DEFAULT_FILE,
    redisUrl: env.REDIS_URL || undefined,
    jwtSecret: env.JWT_SECRET || undefined,
    trustProxy: env.TRUST_PROXY || undefined,
    rateLimit: readCount(env, 'RATE_LIMIT') ?? 3000,
    signInRateLimit: readCount(env, 'SIGN_IN_RATE_LIMIT') ?? 300,
  };
}

function readCount(env: NodeJS.ProcessEnv, name: string): number | undefined {
  const text = env[name];
  if (!text) return undefined;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new Error(`${name} must be a whole number from 1 to 999999999, but it is "${text}".`);
}
