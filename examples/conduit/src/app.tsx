import { Cors, DB, Env, Group, injected, Logger, Providers } from 'tagliatelle';
import { RateLimiter, Routes, Server } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import { JWT_SECRET, loadJwtSecret } from './auth/jwt-secret.js';
import { Passwords } from './auth/passwords.js';
import { Tokens } from './auth/tokens.js';
import { Config } from './config.js';
import { openDatabase } from './database/open-database.js';
import { ApiDocs } from './http/api-docs.js';
import { toConduitError } from './http/errors.js';
import { refused } from './http/shapes.js';
import { Accounts } from './users/accounts.js';

const redisUrl = injected('config', (config: Config) => config.redisUrl);
const rateLimit = injected('config', (config: Config) => config.rateLimit);
const signInRateLimit = injected('config', (config: Config) => config.signInRateLimit);

// With no Redis, a limiter counts in memory.
const shared = { store: { token: 'redis', optional: true }, storeTimeout: 2000 };

export default function App({ env = process.env }: { env?: NodeJS.ProcessEnv }) {
  return (
    // Server's props are needed before Env has run, so this one is read directly.
    <Server root={__dirname} trustProxy={env.TRUST_PROXY || undefined} onError={toConduitError}>
      <Logger level="info" />
      <Cors />
      <Env name="config" schema={Config} source={env} />
      <Redis url={redisUrl} optional />
      <ApiDocs />
      <DB provider={openDatabase} inject={['config', 'log']} dispose={(db) => db.destroy()} />
      <Providers
        list={[
          { token: JWT_SECRET, useFactory: loadJwtSecret, inject: ['config', 'db', 'log'] },
          Tokens,
          Passwords,
          { name: 'accounts', useClass: Accounts },
        ]}
      />
      <Group prefix="/api" schema={{ response: { 422: refused } }}>
        <RateLimiter name="api" max={rateLimit} {...shared} onStoreError="allow">
          <RateLimiter name="sign-in" max={signInRateLimit} {...shared}>
            <Routes dir="./routes/sign-in" />
          </RateLimiter>
          <Routes dir="./routes/content" />
        </RateLimiter>
      </Group>
    </Server>
  );
}
