import { runInThisContext } from 'node:vm';
import { transformModuleRunner } from '@oxc-node/core';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { readFunction, readLayer } from '../../../src/cli/reading';
import { declareLayer } from '../../../src/plan/tags/layer-declaration';

// Each case is source text, and is read as each compiler leaves it. `name?` has a default.

const PRELUDE = `import { Augment, Err, Halt, HttpError } from 'tagliatelle';
const outside: any = JSON.parse('{}');
const KEY = 'user';
const logged = (inner: any) => (props: any) => inner(props);
const timed = (inner: any) => async function (this: any, ...args: any[]) { return inner.apply(this, args); };
const spreading = (inner: any) => (...args: any[]) => inner(...args);
const withUser = (inner: any) => async (props: any) => inner({ ...props, user: await props.sessions.find() });
const withAnything = (inner: any) => (props: any) => inner({ ...props, ...outside.more });
const helpers = { nameOf({ user }: any) { return user.name; } };
function findUser(token: string) { return token ? { user: token } : undefined; }
const Refusal = () => <Err code={401} />;
class Base { use({ session }: any) { return { user: session.user }; } }`;

const READS: [string, string][] = [
  ['({ user, db }) => [user, db]', 'db user'],
  ['({ user: me, db: { users }, "x-y": z }) => [me, users, z]', 'db user x-y'],
  ['({ user = null, db: { users } = {} }) => [user, users]', 'db? user?'],
  ['({ user: { name = "" } }) => name', 'user'],
  ['({ user } = {}) => user', 'user'],
  ['(props) => [props.user?.id, props["db"], props[KEY], props[outside.key]]', 'db user'],
  ['(props) => props.user ?? null', 'user?'],
  ['(props) => ("user" in props ? props.user : props.guest)', 'guest user?'],
  [
    '(props) => { const { user, db = 1 } = props; const p = props; return [user, db, p.a]; }',
    'a db? user',
  ],
  ['(props) => { let user; ({ user } = props); return user; }', 'user'],
  ['({ db, ...rest }) => [db, rest.user]', 'db user'],
  ['(props) => { const all = { ...props, a: 1 }; all.b = 2; return [all.a, all.b, all.c]; }', 'c'],
  ['(props) => { const all = { ...props }; Object.assign(all, outside); return all.a; }', ''],
  ['(props) => { props = outside; return props.user; }', ''],
  ['(props) => props.items.map((props) => props.id)', 'items'],
  ['(props) => { { const props = outside; outside.f(props.a); } return () => props.b; }', 'b'],
  ['(props) => [props.toString(), outside.props.user, { props: 1 }]', ''],
  ['async ({ user }) => { await user; }', 'user'],
  ['async (props) => { const { user } = props; await user; }', 'user'],
  ['async function ({ user }) { await user; }', 'user'],
  ['function* ({ user }) { yield user; }', 'user'],
  ['async function* ({ user }) { yield await user; }', 'user'],
  ['function () { return arguments[0].user; }', 'user'],
  ['(...[{ user }]) => user', 'user'],
  ['helpers.nameOf', 'user'],
  ['(props) => helpers.nameOf(props)', 'user'],
  [
    '(props) => { function inner(n, p) { return n ? inner(n - 1, p) : p.user; } return inner(2, props); }',
    'user',
  ],
  ['helpers.nameOf.bind(helpers)', 'user'],
  ['((first, { user }) => [first.a, user]).bind(null, {})', 'user'],
  ['new Proxy(helpers.nameOf, {})', 'user'],
  ['logged(logged(({ user }) => user))', 'user'],
  ['timed(spreading(({ user }) => user))', 'user'],
  ['withUser(({ user, db }) => [user, db])', 'db sessions'],
  ['withAnything(({ user }) => user)', ''],
];

// `…` marks a layer that may add more.
const RETURNS: [string, string][] = [
  ['() => {}', ''],
  [
    '({ headers }) => { if (!headers.a) return false; if (headers.b) return { user: 1 }; return { "guest": 1 }; }',
    'guest user',
  ],
  ['async ({ a }) => (a ? { user: await a } : <Halt code={401} />)', 'user'],
  ['({ a }) => a.ok || { user: 1 }', 'user …'],
  ['({ a }) => a.ok && { user: 1, ...(a.b && { role: 1 }) }', 'role user'],
  [
    '({ a }) => { const added: any = { user: 1 }; if (a) added.role = 1; return added; }',
    'role user',
  ],
  ['() => { const added = {}; outside.fill(added); return added; }', '…'],
  ['() => ({ [KEY]: 1 })', 'user'],
  ['({ a }) => ({ [a]: 1 })', '…'],
  ['({ a }) => { a.list.map(() => { return { no: 1 }; }); }', ''],
  ['({ a }) => <><Augment user={a} /></>', 'user'],
  ['({ a }) => (a ? <Refusal /> : new HttpError(401))', ''],
  ['({ reply }) => reply.code(401).send()', ''],
  ['(props, req, res) => res.redirect("/")', ''],
  ['({ a }) => findUser(a)', 'user'],
  ['({ a }) => a.find().then((user) => ({ user })).catch(() => false)', 'user'],
  ['({ a }) => a.check()', '…'],
  ['timed(logged(() => ({ user: 1 })))', 'user'],
  ['class { async use() { return { user: 1 }; } }', 'user'],
  ['class { use = async () => ({ user: 1 }); }', 'user'],
  [
    'class { constructor() { this.use = this.use.bind(this); } use() { return this.find(); } find() { return { user: 1 }; } }',
    'user',
  ],
  ['class extends Base {}', 'user'],
  ['class extends Base { use(props) { return { ...super.use(props), role: 1 }; } }', 'role user'],
];

const PASSES: [string, string][] = [
  ['(props, next) => next()', ''],
  [
    'async ({ db }, go) => { try { return await db.run((tx) => go({ tx })); } catch { return go({ retry: 1 }); } }',
    'retry tx',
  ],
  ['(props, next) => { const added = { tx: 1 }; return next(added); }', 'tx'],
  ['({ db }, next) => db.run(next)', '…'],
  ['({ db }, next) => next(db.extras)', '…'],
  ['timed((props, next) => next({ tx: 1 }))', 'tx'],
  [
    'class { intercept(props, next) { return this.run(next); } run(go) { return go({ tx: 1 }); } }',
    'tx',
  ],
];

const all = [...READS, ...RETURNS, ...PASSES].map(([code]) => code);
const SOURCE = `${PRELUDE}\nexport const cases = [${all.join(',\n')}];`;

function runCommonJs(code: string): unknown[] {
  const module = { exports: { cases: [] } };
  runInThisContext(`(function (module, exports, require) {${code}\n})`)(
    module,
    module.exports,
    require,
  );
  return module.exports.cases;
}

function tsc(target: ts.ScriptTarget, jsx = ts.JsxEmit.ReactJSX): unknown[] {
  const compilerOptions = {
    target,
    jsx,
    module: ts.ModuleKind.CommonJS,
    jsxImportSource: 'tagliatelle',
  };
  return runCommonJs(ts.transpileModule(SOURCE, { compilerOptions, fileName: 'a.tsx' }).outputText);
}

function esbuild(target: string, more = {}): unknown[] {
  const { outputFiles } = buildSync({
    stdin: { contents: SOURCE, loader: 'tsx' },
    format: 'cjs',
    jsx: 'automatic',
    jsxImportSource: 'tagliatelle',
    write: false,
    target,
    ...more,
  });
  return runCommonJs(outputFiles![0]!.text);
}

function oxc(): unknown[] {
  const source = `/** @jsxImportSource tagliatelle */\n${SOURCE}`;
  const { code } = transformModuleRunner(__filename.replace(/ts$/, 'tsx'), source, true);
  const exports = { cases: [] };
  runInThisContext(`(function (__vite_ssr_exports__, __vite_ssr_import__) {${code}\n})`)(
    exports,
    require,
  );
  return exports.cases;
}

describe.each([
  ['tsc', () => tsc(ts.ScriptTarget.ES2022)],
  ['tsc for ES2016', () => tsc(ts.ScriptTarget.ES2016, ts.JsxEmit.ReactJSXDev)],
  ['esbuild', () => esbuild('es2022', { keepNames: true })],
  ['esbuild for ES2016', () => esbuild('es2016')],
  ['oxc', oxc],
])('code that %s compiled', (_compiler, compile) => {
  let cases: unknown[];
  beforeAll(() => void (cases = compile()));
  const results = (table: [string, string][], read: (use: object) => string[]) =>
    table.map(([code]) => [
      code,
      [...new Set(read(cases[all.indexOf(code)] as object))].sort().join(' '),
    ]);
  const added = (kind: 'middleware' | 'interceptor') => (use: object) => {
    const { names, isComplete } = readLayer(declareLayer(kind, { use })[0]).adds;
    return [...names, ...(isComplete ? [] : ['…'])];
  };

  it('shows what a function reads', () => {
    const read = (use: object) =>
      readFunction(use).reads.map(({ name, isOptional }) => name + (isOptional ? '?' : ''));
    expect(results(READS, read)).toEqual(READS);
  });

  it('shows what a middleware adds', () => {
    expect(results(RETURNS, added('middleware'))).toEqual(RETURNS);
  });

  it('shows what an interceptor adds', () => {
    expect(results(PASSES, added('interceptor'))).toEqual(PASSES);
  });
});
