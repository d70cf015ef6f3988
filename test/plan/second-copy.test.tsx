import type * as Package from 'tagliatelle';
import { Get, HttpError, Provider, Server, TagliatelleError } from 'tagliatelle';
import { startApp, startupError } from '../support/apps';

let Other: typeof Package;
let OtherViews: typeof import('tagliatelle/views');
jest.isolateModules(() => {
  Other = jest.requireActual('tagliatelle');
  OtherViews = jest.requireActual('tagliatelle/views');
  Object.assign(jest.requireActual('../../src/jsx/copies').THIS_COPY, { root: '/library/copy' });
});

const bothPaths = (text: string) => text.includes('/library/copy') && text.includes(process.cwd());

test('start-up names both copies', async () => {
  const { logs } = await startApp([]);
  expect(logs.map(({ msg }) => bothPaths(msg))).toEqual([true]);
});

test("another copy's decorators keep a request's data apart", async () => {
  class Absent {}
  @Other.Injectable({ scope: 'request' })
  class Cart {
    items: string[] = [];
    constructor(@Other.Optional() public absent: Absent) {}
  }
  const app = await startApp(
    <Provider name="cart" useClass={Cart}>
      <Get path="/" handler={({ cart }) => ({ count: cart.items.push('x') })} />
    </Provider>,
  );
  await app.inject('/');
  expect((await app.inject('/')).json()).toEqual({ count: 1 });
});

test('its guards, responses, errors and currentProps() work', async () => {
  const guard = ({ query }) => {
    if (query.as === 'thrown') throw new Other.HttpError(503, 'Later', { wait: 1 });
    return query.as ? <Other.Augment user={query.as} /> : <Other.Err code={401} message="Who?" />;
  };
  const handler = () => (
    <Other.Response>
      <Other.Status code={201} />
      <Other.Body data={{ user: Other.currentProps().user }} />
    </Other.Response>
  );
  const app = await startApp(
    <Other.RequestContext>
      <Other.Middleware use={guard}>
        <Get path="/" handler={handler} />
      </Other.Middleware>
    </Other.RequestContext>,
  );
  const answers = await Promise.all(['/', '/?as=thrown', '/?as=ada'].map((url) => app.inject(url)));
  expect(answers.map((answer) => [answer.statusCode, answer.json()])).toEqual([
    [401, { error: 'Who?' }],
    [503, { error: 'Later', details: { wait: 1 } }],
    [201, { user: 'ada' }],
  ]);
});

test('instanceof sees through copies, but not through subclasses or plain data', () => {
  class NotFound extends HttpError {}
  const error = new Other.HttpError(404);
  const others = [error instanceof NotFound, error instanceof TagliatelleError];
  expect([error instanceof HttpError, new NotFound(404) instanceof NotFound]).toEqual([true, true]);
  expect([...others, { ...error } instanceof HttpError]).toEqual([false, false, false]);
});

test("its plugins and integrations are refused, even under a built-in tag's name", async () => {
  const Cors = Other.createPlugin('Cors', () => undefined);
  for (const tag of [<Cors />, <OtherViews.Views engine={{}} />]) {
    const error = await startupError(<Server>{tag}</Server>);
    expect([error.code, bothPaths(error.message)]).toEqual(['TAG_SECOND_COPY', true]);
  }
});

test("its integration's response tag is a 500 that names it", async () => {
  const app = await startApp(<Get path="/" handler={() => <OtherViews.View template="a" />} />);
  expect((await app.inject('/')).statusCode).toBe(500);
  expect(app.logs.at(-1).err.code).toBe('TAG_SECOND_COPY');
});

test("an older copy's private marks are recognised", async () => {
  @Reflect.metadata(Symbol('lifetime'), 'request')
  class Cart {}
  const Old = Object.assign(() => <Old />, { [Symbol('tree tag')]: {} });
  const error = await startupError(
    <Server>
      <Old />
      <Provider useClass={Cart}>
        <Provider name="shop" useFactory={(cart) => cart} inject={[Cart]} children={[]} />
      </Provider>
    </Server>,
  );
  expect(error.faults.map(({ code }) => code)).toEqual(['TAG_SECOND_COPY', 'TAG_SCOPE_MISMATCH']);
});

test("an older copy's response tag halts the request, and is named", async () => {
  const Old = Object.assign(() => <Old />, { [Symbol('response tag')]: {} });
  const app = await startApp(<Get path="/" handler={() => <Old />} />);
  expect((await app.inject('/')).statusCode).toBe(500);
  expect(app.logs.at(-1).err.code).toBe('TAG_SECOND_COPY');
});
