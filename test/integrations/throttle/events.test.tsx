import { once } from 'node:events';
import http from 'node:http';
import { Events, Get } from 'tagliatelle';
import { Throttle } from 'tagliatelle/throttle';
import { listen, startApp } from '../../support/apps';

function* endless() {
  for (;;) yield { data: 'x'.repeat(500) };
}

it('does not keep shutdown waiting for the events that it has held back', async () => {
  const app = await startApp(
    <Throttle bytesPerSecond={100}>
      <Get path="/" handler={() => <Events source={endless()} />} />
    </Throttle>,
    { shutdownTimeout: 8000 },
  );
  const [response] = await once(http.get(await listen(app)), 'response');
  await once(
    response.on('error', () => undefined),
    'data',
  );
  await app.close();
  expect(app.logs).toEqual([]);
}, 60_000);
