import cookie from '@fastify/cookie';
import { createPlugin, Env, Health, injected, Logger, Provider, Routes, Server } from 'tagliatelle';
import { Queue } from 'tagliatelle/queue';
import { Static } from 'tagliatelle/static';
import { Swagger } from 'tagliatelle/swagger';
import type { Props } from './+types/app.js';
import { AccountsModule } from './accounts/module.js';
import { Mailer } from './mailer.js';
import { Settings } from './settings.js';
import { Nightly, TenantTasks } from './tasks.js';
import { Tenant } from './tenant.js';
import { TicketsModule } from './tickets/module.js';
import { Traces } from './traces.js';
import { LiveUpdates } from './updates.js';

const Cookies = createPlugin('Cookies', cookie);

export const redisAnswers = ({ redis }: Props<'redisAnswers'>) => redis?.ping();

export default function App() {
  return (
    <Server root={__dirname}>
      <Env schema={Settings} />
      <Logger />
      <Traces />
      <Cookies secret={injected('env', (env: Settings) => env.SECRET)} />
      <Provider name="mailer" useClass={Mailer} inject={['log']} scope="request" />
      <Swagger title="Helpdesk" />
      <Static root="../public" prefix="/assets" index={false} />

      <LiveUpdates>
        <Health checks={{ redis: redisAnswers }} />
        <Queue
          name="helpdesk"
          store={{ token: 'redis', optional: true }}
          work={injected('env', (env: Settings) => env.WORK)}
        >
          <Nightly />
          <Tenant>
            <AccountsModule>
              <TicketsModule>
                <Routes dir="./routes" prefix="/t/:tenant" />
                <TenantTasks />
              </TicketsModule>
            </AccountsModule>
          </Tenant>
        </Queue>
      </LiveUpdates>
    </Server>
  );
}
