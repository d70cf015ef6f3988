import path from 'node:path';
import { Halt, Interceptor, Middleware, Provider } from 'tagliatelle';
import type { HandlerProps, Next, TagliatelleNode } from 'tagliatelle';
import { z } from 'zod';
import type { Props } from './+types/tenant.js';
import { Database, type Connection } from './database.js';
import type { Settings } from './settings.js';

export const ForTenant = z.object({ tenant: z.string() });

/** A request names its tenant in the URL, and a task in its input. */
export function findTenant({ env, params, task, input }: Props<'findTenant'>) {
  const named = ForTenant.safeParse(task ? input : params).data?.tenant;
  const tenant = env.TENANTS.find((known) => known === named);
  return tenant ? { tenant } : <Halt code={404} message="No such tenant" />;
}

export const openDatabase = (tenant: string, env: Settings, log: HandlerProps['log']) =>
  Database.open(path.join(env.DATA_DIR, `${tenant}.db`), log);

/** Beneath this, `db` is the tenant's own file, and no other is in reach. */
export const Tenant = ({ children }: { children: TagliatelleNode }) => (
  <Middleware use={findTenant} provides={['tenant']}>
    <Provider
      name="db"
      per="tenant"
      idle="10 minutes"
      useFactory={openDatabase}
      inject={['tenant', 'env', 'log']}
    >
      {children}
    </Provider>
  </Middleware>
);

export const transaction = ({ db }: Props<'transaction'>, next: Next<{ db: Connection }>) =>
  db.transaction((tx) => next({ db: tx }));

/** Beneath this, `db` is a transaction, also for the services that were provided above. */
export const Transaction = ({ children }: { children: TagliatelleNode }) => (
  <Interceptor use={transaction} rebinds={['db']}>
    {children}
  </Interceptor>
);
