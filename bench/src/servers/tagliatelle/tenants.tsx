import { Get, Middleware, Provider, render, Server, type HandlerProps } from 'tagliatelle';
import { Connection, findTenant } from '../../work/tenants.js';

function requireTenant({ headers }: HandlerProps) {
  const tenant = findTenant(headers['x-tenant']);
  return tenant ? { tenant } : false;
}

void render(
  <Server>
    <Middleware use={requireTenant} provides={['tenant']}>
      <Provider name="conn" per="tenant" useClass={Connection} inject={['tenant']}>
        <Get path="/tenant" handler={({ conn }: HandlerProps) => conn.describe()} />
      </Provider>
    </Middleware>
  </Server>,
);
