import { runInThisContext } from 'node:vm';
import { Get, Middleware, Provider, Task } from 'tagliatelle';
import { createTestApp } from 'tagliatelle/testing';
import { startApp } from '../support/apps';
import { rejectionOf } from '../support/faults';
import { startTasks } from '../support/workers';

// From text, so that no compiler rewrites the parameters.
const compiled = (text) => runInThisContext(`(${text})`);

/** Each form gives the prop NAME, which is a name that no function has read before. */
const FORMS = [
  '({ NAME }) => NAME',
  '({NAME})=>NAME',
  'async ({ NAME }) => NAME',
  'function named({ NAME }, second) { return NAME; }',
  '{ method({ NAME }) { return NAME; } }.method',
  '({\n  pair,\n  NAME: renamed,\n}) => renamed',
  '({ pair: { left }, NAME }) => left && NAME',
  '({ NAME = "default" }) => NAME',
  '({ "NAME": quoted }) => quoted',
  '({ ["NA" + "ME"]: computed }) => computed',
  '({ /* ) */ NAME }) => NAME',
  '({ 0x10: sixteen }) => sixteen',
  '({ pair, ...rest }) => rest.NAME',
  '({pair,...rest})=>rest.NAME',
  'p=>Object({p})&&p.NAME',
  '({ pair: { left }, ...rest }) => rest.NAME',
  '({ pair /* ) */, ...rest }) => rest.NAME',
  '({ pair = ({ a }) => a, ...rest }) => rest.NAME',
  'function ({ pair }) { return arguments[0].NAME; }',
  'function ({ pair }) { return eval("argu" + "ments")[0].NAME; }',
  'function ({ pair }) { return argum\\u0065nts[0].NAME; }',
  '(props, { other } = {}) => props.NAME',
  'props => ({ props }) && props.NAME',
  '(function (props) { return props.NAME; }).bind(null)',
  'Object.assign((props) => props.NAME, { toString: () => "({ pair }) => pair" })',
  'new Proxy(({ pair }) => pair, { apply: (_target, _this, [props]) => props.NAME })',
];

const lettersFor = (index) => String.fromCharCode(97 + index).repeat(2);

it.each(FORMS.map((form, index) => [form, `fresh${lettersFor(index)}`]))(
  'gives its prop to %j',
  async (form, name) => {
    const text = form
      .replace('"NA" + "ME"', `"${name[0]}" + "${name.slice(1)}"`)
      .replaceAll('NAME', name);
    const app = await startTasks(
      <Provider name={name} useValue="given">
        <Provider name="16" useValue="given">
          <Provider name="pair" useValue={{ left: 'left' }}>
            <Task name="job" handler={compiled(text)} />
          </Provider>
        </Provider>
      </Provider>,
    );
    expect(await app.run('job')).toBe('given');
  },
);

it('gives an empty pattern nothing', async () => {
  const app = await startTasks(<Task name="job" handler={compiled('({}) => "ran"')} />);
  expect(await app.run('job')).toBe('ran');
});

it('makes only what the pattern reads, in its order, and a transient once', async () => {
  const made: string[] = [];
  const provider = (name, scope, beneath) => (
    <Provider name={name} scope={scope} useFactory={() => made.push(name)}>
      {beneath}
    </Provider>
  );
  const handler = compiled('({ late, early: unused, late: again }) => [late, unused, again]');
  const task = <Task name="job" handler={handler} />;
  const app = await startTasks(
    provider(
      'early',
      'request',
      provider('unused', 'request', provider('late', 'transient', task)),
    ),
  );
  expect(await app.run('job')).toEqual([1, 2, 1]);
  expect(made).toEqual(['late', 'early']);
});

it('gives one function the props of each place where it stands', async () => {
  const handler = ({ who }) => ({ who: who ?? 'nobody' });
  const app = await startApp(
    <>
      <Get path="/none" handler={handler} />
      <Provider name="who" useValue="provider">
        <Get path="/provider" handler={handler} />
        <Middleware use={({ who, headers }) => ({ who: `${headers['x-name']} under ${who}` })}>
          <Get path="/layer" handler={handler} />
        </Middleware>
      </Provider>
    </>,
  );
  const whoAt = async (url) => (await app.inject({ url, headers: { 'x-name': 'ada' } })).json().who;
  expect([await whoAt('/layer'), await whoAt('/provider'), await whoAt('/none')]).toEqual([
    'ada under provider',
    'provider',
    'nobody',
  ]);
});

it("reads Object's own names as a plain object would", async () => {
  const handler = compiled(
    '({ toString, constructor, __proto__: parent }) => [toString, constructor, parent]',
  );
  const app = await startTasks(<Task name="job" handler={handler} />);
  expect(await app.run('job')).toEqual([Object.prototype.toString, Object, Object.prototype]);
});

it("asks a test's mocker for a name that nothing gives", async () => {
  const app = await createTestApp(<Task name="job" handler={({ mailer }) => mailer} />)
    .useMocker((token) => `mock ${String(token)}`)
    .compile();
  expect(await app.run('job').finally(() => app.close())).toBe('mock mailer');
});

it('fails the run with what a provider throws, before the function begins', async () => {
  const failure = new Error('No connection');
  const body = jest.fn();
  const open = () => {
    throw failure;
  };
  const app = await startTasks(
    <Provider name="conn" scope="request" useFactory={open}>
      <Task name="job" handler={async ({ conn }) => body(conn)} />
    </Provider>,
  );
  expect(await rejectionOf(app.run('job'))).toBe(failure);
  expect(body).not.toHaveBeenCalled();
});
