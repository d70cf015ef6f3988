import { createPlugin, Get, injected, Provider, RateLimiter, Server } from 'tagliatelle';
import { startupError } from '../support/apps';

const Plugin = createPlugin<Record<string, unknown>>('Plugin', () => undefined);
const errorFor = (Tag) =>
  startupError(
    <Server>
      <Provider name="env" useValue={{ MAX: 1 }}>
        <Tag>
          <Get path="/" handler={() => 'ok'} />
        </Tag>
      </Provider>
    </Server>,
  );
const limits = () => injected('env', (env) => ({ max: env.MAX }));

it('refuses a read of a member, which would leave the prop at its default', async () => {
  const error = await errorFor((props) => <RateLimiter max={injected('env').MAX} {...props} />);
  expect(error.message).toMatch(/injected\("env"\) was asked for "MAX", but it has no value yet/);
});

it.each([
  ['props', (props) => <RateLimiter {...limits()} {...props} />],
  ['a prop', (props) => <Plugin options={{ secure: true, ...limits() }} {...props} />],
])('refuses to be spread into %s', async (_where, Tag) => {
  expect((await errorFor(Tag)).message).toMatch(/injected\("env"\) was spread/);
});

it.each([async () => 'secret', () => Promise.reject(new Error('away'))])(
  'refuses a pick that gives a promise',
  async (pick) => {
    const error = await errorFor((props) => <Plugin secret={injected('env', pick)} {...props} />);
    expect(error.message).toMatch(/injected\("env"\) returned a promise.*async factory/s);
  },
);
