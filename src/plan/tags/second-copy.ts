import type { Fault } from '../../errors/fault';
import { announceCopy, otherRoots, THIS_COPY, type Copy } from '../../jsx/copies';
import type { Component } from '../../jsx/element';

/** On every tag, for the other copies of this package to read. */
const MAKER = Symbol.for('tagliatelle.maker');

interface Maker {
  readonly copy: Copy;
  /** Whether the main entry point exports it, so that its name says all that it does. */
  readonly isBuiltIn: boolean;
}

type Marked = Component & { [MAKER]?: Maker };

const builtIns = new Map<string, Component>();
let isLoading = true;

/** What to assign to a new tag, so that no other copy takes it for a component. */
export function makerOf(tag: Component): object {
  if (isLoading) builtIns.set(tag.name, tag);
  return { [MAKER]: { copy: THIS_COPY, isBuiltIn: isLoading } satisfies Maker };
}

/** Called once the main entry point has loaded. Later tags are plugins, whatever their names. */
export function finishLoading(): void {
  isLoading = false;
  announceCopy();
}

/** For a function that is none of our own tags: whether it is another copy's. */
export function isFromOtherCopy(type: Component): boolean {
  return (type as Marked)[MAKER] !== undefined;
}

/** The same for a copy that is too old to mark its tags. It is slower. */
export function isFromOlderCopy(type: Component): boolean {
  const marks = Object.getOwnPropertySymbols(type).map(({ description }) => description);
  return marks.includes('tree tag') || marks.includes('response tag');
}

/**
 * Our own tag for another copy's built-in one. Only its props cross over, which are public API. A
 * plugin's or an integration's code would meet the internals of a copy that it was not written for.
 */
export function ownTagFor(type: Component): Component | undefined {
  return (type as Marked)[MAKER]?.isBuiltIn ? builtIns.get(type.name) : undefined;
}

const FIX =
  'Install one copy: make tagliatelle a peer dependency of the library, and run `npm dedupe`.';

export function secondCopy(type: Component): Fault {
  const root =
    (type as Marked)[MAKER]?.copy.root ?? (otherRoots().join(' or ') || 'an unknown place');
  return {
    code: 'TAG_SECOND_COPY',
    summary: `<${type.name}> comes from a second copy of tagliatelle, and this one cannot run it.`,
    details: [`The app runs on ${THIS_COPY.root}`, `The tag is from ${root}`],
    fix:
      root === THIS_COPY.root ? 'The one folder was loaded or bundled twice. Load it once.' : FIX,
  };
}

/** What a handler will return cannot be seen at start-up, so any other copy is named. */
export function secondCopyWarnings(): string[] {
  return otherRoots().map(
    (root) =>
      `A second copy of tagliatelle is loaded from ${root}, while the app runs on ${THIS_COPY.root}. ` +
      `Plugins and integrations from it cannot work here, nor can any tag, HttpError or currentProps() of an older build. ${FIX}`,
  );
}
