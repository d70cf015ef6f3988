import path from 'node:path';
import ejs from 'ejs';
import { Get, Logger, Middleware, Post, Provider, Server } from 'tagliatelle';
import { GraphQL } from 'tagliatelle/graphql';
import { Metrics } from 'tagliatelle/metrics';
import { Static } from 'tagliatelle/static';
import { Swagger } from 'tagliatelle/swagger';
import { Throttle } from 'tagliatelle/throttle';
import { Views } from 'tagliatelle/views';
import { WS } from 'tagliatelle/websocket';
import { resolvers, schema } from './graphql.js';
import { Kitchen } from './kitchen.js';
import { menuPage, recipe } from './menu.js';
import { OrderLimit } from './order-limit.js';
import { listOrders, ORDER_SCHEMA, placeOrder, watchOrders } from './orders.js';
import { loadStaffToken, requireStaff } from './staff.js';

declare module 'tagliatelle' {
  interface Provided {
    kitchen: Kitchen;
    staffToken: string;
  }
}

export default function App() {
  return (
    <Server root={path.join(__dirname, '..')}>
      <Logger level="info">
        <Provider name="kitchen" useClass={Kitchen}>
          <Views engine={{ ejs }} root="views">
            <Get path="/" handler={menuPage} />
          </Views>
          <Static root="public" prefix="/assets" />
          <Throttle bytesPerSecond={1024}>
            <Get path="/recipes/:dish" handler={recipe} />
          </Throttle>

          <Swagger title="Trattoria" version="1.0.0">
            <Get path="/orders" handler={listOrders} />
            <OrderLimit redisUrl={process.env.REDIS_URL}>
              <Post path="/orders" handler={placeOrder} schema={ORDER_SCHEMA} />
            </OrderLimit>
          </Swagger>
          <WS path="/orders/live" handler={watchOrders} />
          <GraphQL schema={schema} resolvers={resolvers} />
        </Provider>

        {/* It counts the whole app's requests; the guard covers only its own endpoint. */}
        <Provider name="staffToken" useFactory={loadStaffToken}>
          <Middleware use={requireStaff}>
            <Metrics />
          </Middleware>
        </Provider>
      </Logger>
    </Server>
  );
}
