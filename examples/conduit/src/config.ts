import path from 'node:path';
import { z } from 'zod';

// Beside src and dist, so that a rebuild keeps the data.
const DEFAULT_FILE = path.join(__dirname, '..', 'conduit.db');

/** An empty variable counts as unset. */
const matching = (pattern: RegExp, message: string) =>
  z.string().refine((text) => text === '' || pattern.test(text), message);

const count = matching(/^[1-9]\d{0,8}$/, 'it must be a whole number from 1 to 999999999');

/** The environment's variables, and what the app makes of them. */
export const Config = z
  .object({
    DATABASE_URL: matching(
      /^postgres(?:ql)?:\/\//,
      'it must start with postgres://. For SQLite, set DATABASE_FILE.',
    ),
    DATABASE_FILE: z.string(),
    REDIS_URL: z.string(),
    JWT_SECRET: z.string(),
    RATE_LIMIT: count,
    SIGN_IN_RATE_LIMIT: count,
  })
  .partial()
  .transform((env) => ({
    /** A PostgreSQL URL. Without one, the data is kept in `databaseFile`. */
    databaseUrl: env.DATABASE_URL || undefined,
    databaseFile: env.DATABASE_FILE || DEFAULT_FILE,
    redisUrl: env.REDIS_URL || undefined,
    jwtSecret: env.JWT_SECRET || undefined,
    /** Requests a minute from one address. */
    rateLimit: Number(env.RATE_LIMIT || 3000),
    /** How many of those may be attempts to register or log in. */
    signInRateLimit: Number(env.SIGN_IN_RATE_LIMIT || 300),
  }));

export type Config = z.output<typeof Config>;
