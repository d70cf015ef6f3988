import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { createApp, Get, Providers, Server } from 'tagliatelle';

const NAMES = ['a', 'b', 'c', 'd', 'e', 'f'];

const definition = fc.record({
  name: fc.constantFrom(...NAMES),
  scope: fc.constantFrom('singleton', 'singleton', 'request', 'transient'),
  picks: fc.array(fc.nat(99), { maxLength: 3 }),
  turns: fc.nat(2),
});

/** Nested scopes of providers. Purely random ones are rarely valid, so most picks are tamed. */
const graphs = fc
  .array(
    fc.oneof(
      {
        weight: 15,
        arbitrary: fc.uniqueArray(definition, {
          minLength: 1,
          maxLength: 5,
          selector: (d) => d.name,
        }),
      },
      { weight: 1, arbitrary: fc.array(definition, { minLength: 2, maxLength: 4 }) },
    ),
    { minLength: 1, maxLength: 3 },
  )
  .map((levels) => {
    const earlier = [];
    return levels.map((level, depth) =>
      level
        .map(({ picks, ...rest }, index) => {
          const inject = picks.flatMap((pick) =>
            pick >= 88 ? NAMES[pick % NAMES.length] : (earlier[pick % earlier.length] ?? []),
          );
          earlier.push(rest.name);
          return { ...rest, inject, depth, id: `${rest.name}${depth}.${index}` };
        })
        .sort((x, y) => x.turns - y.turns),
    );
  });

/** The rules of the manual, as plainly as they can be put. */
function modelOf(levels) {
  const nearest = (name, depth) =>
    depth < 0
      ? undefined
      : (levels[depth].find((p) => p.name === name) ?? nearest(name, depth - 1));
  const targets = (p) =>
    p.inject.map((name) =>
      name === p.name ? (nearest(name, p.depth - 1) ?? p) : nearest(name, p.depth),
    );
  const reach = (p, through, found = new Set()) => {
    for (const target of targets(p)) {
      if (!target || found.has(target)) continue;
      found.add(target);
      if (through(target)) reach(target, through, found);
    }
    return [...found] as (typeof p)[];
  };
  const isCaptive = (p) =>
    p.scope === 'singleton' &&
    reach(p, ({ scope }) => scope === 'transient').some(({ scope }) => scope === 'request');

  const all = levels.flat();
  const faults = {
    TAG_CYCLE: all.some((p) => reach(p, () => true).includes(p)),
    TAG_DUPLICATE_PROVIDER: all.some((p) => nearest(p.name, p.depth) !== p),
    TAG_MISSING_PROVIDER: all.some((p) => targets(p).includes(undefined)),
    TAG_SCOPE_MISMATCH: all.some(isCaptive),
  };
  return { all, nearest, targets, codes: Object.keys(faults).filter((code) => faults[code]) };
}

function treeOf(levels, made, disposed, handler) {
  const toEntry = (provider) => {
    const make = (...dependencies) => {
      const instance = {
        provider,
        dependencies,
        dispose: () => turn().then(() => disposed.push(instance)),
      };
      made.push(instance);
      return instance;
    };
    const makeSlowly = async (...dependencies) => {
      for (let count = 0; count < provider.turns; count++) await turn();
      return make(...dependencies);
    };
    const { name, scope, inject, turns } = provider;
    return { name, scope, inject, useFactory: turns && scope !== 'transient' ? makeSlowly : make };
  };
  const nested = levels.reduceRight(
    (inner, level) => <Providers list={level.map(toEntry)}>{inner}</Providers>,
    <Get path="/" handler={handler} />,
  );
  return <Server>{nested}</Server>;
}

function expectRefusal(error, codes) {
  const reported = [...new Set(error.faults.map(({ code }) => code))].sort();
  // What else is wrong with a duplicate, or inside a loop, has no single answer.
  const unclear = ['TAG_DUPLICATE_PROVIDER', 'TAG_CYCLE'].find((code) => codes.includes(code));
  if (unclear) expect(reported).toContain(unclear);
  else expect(reported).toEqual(codes);
}

test('the check accepts exactly the valid graphs, and disposal is dependents first', async () => {
  const outcomes = {};
  const property = fc.asyncProperty(graphs, async (levels) => {
    const { all, nearest, targets, codes } = modelOf(levels);
    for (const code of codes.length > 0 ? codes : ['valid'])
      outcomes[code] = (outcomes[code] ?? 0) + 1;
    const [made, disposed] = [[], []];
    const handler = (props) => NAMES.map((name) => props[name]?.provider.id ?? null);
    const app = await createApp(treeOf(levels, made, disposed, handler)).catch((error) => error);

    expect(app instanceof Error).toBe(codes.length > 0);
    if (codes.length > 0) {
      expect(made).toEqual([]);
      return expectRefusal(app, codes);
    }
    const visible = NAMES.map((name) => nearest(name, levels.length - 1));
    for (const response of await Promise.all([app.inject('/'), app.inject('/')])) {
      expect(response.json()).toEqual(visible.map((provider) => provider?.id ?? null));
    }
    await app.close();

    for (const provider of all) {
      const { length } = made.filter((instance) => instance.provider === provider);
      if (provider.scope === 'singleton') expect(length).toBe(1);
      if (provider.scope === 'request')
        expect(visible.includes(provider) ? [2] : [0, 2]).toContain(length);
    }
    expect([disposed.length, new Set(disposed).size]).toEqual([made.length, made.length]);
    for (const instance of made) {
      expect(instance.dependencies.map(({ provider }) => provider)).toEqual(
        targets(instance.provider),
      );
      for (const dependency of instance.dependencies) {
        expect(disposed.indexOf(instance)).toBeLessThan(disposed.indexOf(dependency));
      }
    }
  });
  await fc.assert(property, { seed: 20, numRuns: 400 });

  // The generator has to reach every verdict, or the property shows little.
  expect(Object.keys(outcomes)).toHaveLength(5);
  expect(Math.min(...Object.values<number>(outcomes))).toBeGreaterThanOrEqual(10);
});
