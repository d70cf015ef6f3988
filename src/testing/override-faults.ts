import { describeToken, isClass, tokenName, type Token } from '../container/token';
import { describeValue } from '../errors/describe-value';
import type { Fault } from '../errors/fault';
import { nearMiss } from '../errors/near-miss';

export type TargetKind = 'provider' | 'middleware' | 'component';

/** Everything that the tree's providers, layers and components can be overridden by. */
type Targets = Record<TargetKind, Set<Token>>;

export const METHOD = {
  provider: 'overrideProvider',
  middleware: 'overrideMiddleware',
  component: 'overrideComponent',
};

const WHAT_TO_PASS = {
  provider: 'Pass the name, the token, the class or the factory of a provider in the tree.',
  middleware:
    "Pass the function or the class of a middleware or an interceptor, or its tag's name prop.",
  component:
    'Pass a component that the tree renders as a tag, such as <Billing />. One that is called as a function cannot be swapped.',
};

export function unfinished(of: TargetKind, target: Token): Fault {
  return {
    code: 'TAG_INVALID_OVERRIDE',
    summary: `${METHOD[of]}(${describeToken(target)}) does not say what takes its place.`,
    fix: `Follow it with .useValue()${of === 'component' ? '' : ', .useClass() or .useFactory()'}.`,
  };
}

export function unusableLayer(label: string, value: unknown, method: string): Fault {
  const what = isClass(value) ? `the class ${tokenName(value)}` : describeValue(value);
  return {
    code: 'TAG_INVALID_OVERRIDE',
    summary: `useValue() was given ${what}, which cannot run in place of ${label}.`,
    fix: `Pass a function, or an object with a method called ${method}. A class goes to useClass().`,
  };
}

export function matchesNothing(of: TargetKind, target: Token, seen: Targets): Fault {
  const hint = hintFor(of, target, seen);
  return {
    code: 'TAG_INVALID_OVERRIDE',
    summary: `${METHOD[of]}(${describeToken(target)}) matches nothing in the tree.`,
    details: hint ? [hint] : [],
    fix: WHAT_TO_PASS[of],
  };
}

function hintFor(of: TargetKind, target: Token, seen: Targets): string | undefined {
  const other = (Object.keys(seen) as TargetKind[]).find((kind) => seen[kind].has(target));
  if (other) return `It is a ${other}: use ${METHOD[other]}().`;
  if (of === 'provider' && target === 'dbs') return 'Override each database, as "dbs.<name>".';

  const name = tokenName(target);
  const known = [...seen[of]];
  const namesake = known.find((token) => tokenName(token) === name);
  if (typeof namesake === typeof target) {
    return 'Something else has that name. Is its module loaded twice?';
  }
  const similar = nearMiss(name, known.map(tokenName));
  const meant =
    namesake ?? known.find((token) => token === `dbs.${name}` || tokenName(token) === similar);
  if (meant === undefined) return undefined;
  const isQuotedByMistake = typeof target === 'string' && typeof meant !== 'string';
  return `Did you mean ${describeToken(meant)}${isQuotedByMistake ? ', without quotes' : ''}?`;
}
