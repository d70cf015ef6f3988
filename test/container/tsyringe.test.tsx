import { Get, Providers, Server } from 'tagliatelle';
import { container, delay, inject, injectable, injectAll } from 'tsyringe';
import { injectWithTransform, singleton } from 'tsyringe';
import { startApp, startupError } from '../support/apps';

afterEach(() => container.reset());

class Repo {}

async function resolved(token, list) {
  let value;
  const handler = (props) => void (value = props.container.resolve(token));
  const app = await startApp(
    <Providers list={list}>
      <Get path="/" handler={handler} />
    </Providers>,
  );
  await app.inject('/');
  return value;
}

const refusal = (list) =>
  startupError(
    <Server>
      <Providers list={list} />
    </Server>,
  );

test("a class with tsyringe's own decorators is injected", async () => {
  @injectable()
  class Service {
    constructor(
      public repo: Repo,
      @inject('limit') public limit: number,
      @inject('absent', { isOptional: true }) public absent: string,
      @inject(delay(() => Repo)) public delayed: object,
      @injectAll('checks') public checks: string[],
      @injectAll('limit') public limits: number[],
      @injectAll('absent', { isOptional: true }) public none: string[],
    ) {}
  }
  const service = await resolved(Service, [
    Service,
    Repo,
    { name: 'limit', useValue: 5 },
    { name: 'checks', multi: true, useValue: 'a' },
    { name: 'checks', multi: true, useValue: 'b' },
  ]);
  expect(service).toEqual({
    repo: expect.any(Repo),
    limit: 5,
    delayed: expect.any(Repo),
    checks: ['a', 'b'],
    limits: [5],
    none: [],
  });
  expect(service.delayed).toBe(service.repo);
});

test('a @singleton() class is made for each app, apart from the global one', async () => {
  @singleton()
  class Clock {}
  const made = [await resolved(Clock, [Clock]), await resolved(Clock, [Clock])];
  expect(made).toEqual([expect.any(Clock), expect.any(Clock)]);
  expect(new Set([...made, container.resolve(Clock)]).size).toBe(3);
});

test('what is registered in the global container provides nothing here', async () => {
  container.register('limit', { useValue: 5 });
  const error = await refusal([{ name: 'a', useFactory: (limit) => limit, inject: ['limit'] }]);
  expect(error.code).toBe('TAG_MISSING_PROVIDER');
  expect(await resolved('limit', [Repo])).toBeUndefined();
});

test('a transform decorator is refused, not skipped', async () => {
  class Double {
    transform = (value) => value * 2;
  }
  @injectable()
  class Service {
    constructor(@injectWithTransform('limit', Double) public limit: number) {}
  }
  const error = await refusal([Service, Double, { name: 'limit', useValue: 5 }]);
  expect(error.code).toBe('TAG_UNKNOWN_PARAMETER');
  expect(error.message).toContain('transform');
});
