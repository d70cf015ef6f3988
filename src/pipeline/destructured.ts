import { sourceOf } from '../container/signature';
import type { Vantage } from '../container/vantage';
import { propsAt, type Props } from './props';
import { ABSENT, type Run } from './run';
import { View } from './view';

export type MakeProps = (run: Run, vantage: Vantage) => Props;

// A whole list of parameters that begins with an object pattern, and that has no rest, default
// value, computed key or comment anywhere in it.
const PLAIN_PATTERN = /^[\w$\s]*\(\s*(\{[\w$\s,:{}]*)\)/;
// A number's text is not always its key: `{ 0x10: a }`.
const NUMBER = /\b\d/;
// An escape can spell either word.
const REACHES_ARGUMENTS = /\b(?:arguments|eval)\b|\\u/;

const VIEW = Symbol('view');

/** Props with a getter for each name that some function destructures. No code ever holds one. */
class Getters {
  declare readonly [VIEW]: View;

  constructor(view: View) {
    this[VIEW] = view;
  }
}

const defined = new Set<string>();

/**
 * How to make the props for `target`. A function that does nothing but destructure them cannot tell
 * getters from the proxy, and V8 reads those much faster.
 */
export function propsMakerFor(target: object): MakeProps {
  const names = destructuredNames(sourceOf(target));
  if (!names) return propsAt;
  for (const name of names) if (!defined.has(name)) defineGetter(name);
  return gettersAt;
}

/** All that the function may read, and the variables' names too. Nothing, unless the text proves it. */
function destructuredNames(text: string): string[] | undefined {
  const pattern = PLAIN_PATTERN.exec(text)?.[1];
  if (!pattern || NUMBER.test(pattern) || REACHES_ARGUMENTS.test(text)) return undefined;
  return pattern.match(/[\w$]+/g) ?? [];
}

function defineGetter(text: string): void {
  // As a key, which V8 compares by its address. A slice of the source it compares by its letters.
  const name = Object.keys({ [text]: true })[0] as string;
  function get(this: Getters): unknown {
    const view = this[VIEW];
    const value = view.read(name);
    return value === ABSENT ? view.missing(name, get) : value;
  }
  Object.defineProperty(Getters.prototype, name, { get });
  defined.add(name);
}

function gettersAt(run: Run, vantage: Vantage): Props {
  return new Getters(new View(run, vantage)) as unknown as Props;
}
