import { Get, Post, Provider, Server } from 'tagliatelle';
import { GraphQL } from 'tagliatelle/graphql';
import { Metrics } from 'tagliatelle/metrics';
import { Swagger } from 'tagliatelle/swagger';
import { WS } from 'tagliatelle/websocket';
import { startupError } from '../../support/apps';

const ok = () => 'ok';
const schema = 'type Query { a: Int }';

test.each([
  ['GET /metrics', [<Metrics />, <Get path="/metrics/" handler={ok} />]],
  ['GET /docs', [<Swagger />, <Swagger />]],
  ['GET /docs/json', [<Metrics path="docs/json" />, <Swagger />]],
  ['GET /rooms/:id', [<Get path="/rooms/:name" handler={ok} />, <WS path="/rooms/:id" />]],
  ['POST /graphql', [<GraphQL schema={schema} />, <Post path="/graphql" handler={ok} />]],
  [
    'GET /graphiql',
    [<GraphQL schema={schema} graphiql />, <GraphQL schema={schema} path="b" graphiql />],
  ],
])('two claims to %s are found before any provider is made', async (route, tags) => {
  const open = jest.fn();
  const error = await startupError(
    <Server>
      <Provider name="pool" useFactory={open} />
      {tags}
    </Server>,
  );
  expect(error.code).toBe('TAG_DUPLICATE_ROUTE');
  expect(error.message).toContain(`needs ${route},`);
  expect(open).not.toHaveBeenCalled();
});
