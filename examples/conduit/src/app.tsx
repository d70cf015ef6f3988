import { Cors, DB, Group, Logger, Provider, Providers } from 'tagliatelle';
import { RateLimiter, Routes, Server, type TagliatelleNode } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import { JWT_SECRET, loadJwtSecret } from './auth/jwt-secret.js';
import { Passwords } from './auth/passwords.js';
import { Tokens } from './auth/tokens.js';
import { readConfig, type Config } from './config.js';
import { openDatabase } from './database/open-database.js';
import { ApiDocs } from './http/api-docs.js';
import { toConduitError } from './http/errors.js';
import { refused } from './http/shapes.js';
import './provided.js';
import { Accounts } from './users/accounts.js';

// With no Redis above it, a limiter counts in memory.
const shared = { store: { token: 'redis', optional: true }, storeTimeout: 2000 };

export default function App({ config = readConfig() }: { config?: Config }) {
  return (
    <Server root={__dirname} trustProxy={config.trustProxy} onError={toConduitError}>
      <Logger level="info" />
      <Cors />
      {config.redisUrl && <Redis url={config.redisUrl} />}
      <ApiDocs />
      <Services config={config}>
        <Group prefix="/api" schema={{ response: { 422: refused } }}>
          <RateLimiter name="api" max={config.rateLimit} {...shared} onStoreError="allow">
            <RateLimiter name="sign-in" max={config.signInRateLimit} {...shared}>
              <Routes dir="./routes/sign-in" />
            </RateLimiter>
            <Routes dir="./routes/content" />
          </RateLimiter>
        </Group>
      </Services>
    </Server>
  );
}

/** The singletons. The `_config` files in routes/content add what lives for one request. */
function Services({ config, children }: { config: Config; children: TagliatelleNode }) {
  return (
    <Provider name="config" useValue={config}>
      <DB provider={openDatabase} inject={['config', 'log']} dispose={(db) => db.destroy()}>
        <Providers
          list={[
            { token: JWT_SECRET, useFactory: loadJwtSecret, inject: ['config', 'db', 'log'] },
            Tokens,
            Passwords,
            { name: 'accounts', useClass: Accounts },
          ]}
        >
          {children}
        </Providers>
      </DB>
    </Provider>
  );
}
