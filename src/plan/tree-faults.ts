import { describeValue } from '../errors/describe-value';
import type { Fault } from '../errors/fault';
import type { Place } from '../errors/place';
import type { TagliatelleElement } from '../jsx/element';

/** The same place, without the `Server` that is only assumed above it. */
function alone({ label, origin }: Place): Place {
  return { label, origin, parent: undefined };
}

export function noServer(first: Place | undefined): Fault {
  return {
    code: 'TAG_INVALID_ROOT',
    summary: `The root of the tree must be <Server>, but ${first ? `it is ${first.label}` : 'the tree is empty'}.`,
    fix: 'Put <Server> around the whole tree.',
    place: first && alone(first),
  };
}

export function outsideServer(place: Place): Fault {
  return {
    code: 'TAG_INVALID_ROOT',
    summary: `${place.label} stands beside <Server>, where it covers nothing.`,
    fix: 'Move it inside <Server>.',
    place: alone(place),
  };
}

export function innerServer(place: Place): Fault {
  return {
    code: 'TAG_INVALID_ROOT',
    summary: 'A tree has one <Server>, at its root, but here is one elsewhere.',
    fix: 'Keep one <Server>, as the outermost tag. To group routes, use <Group>.',
    place,
  };
}

export function strayValue(value: unknown, place: Place): Fault {
  const isText = typeof value === 'string' || typeof value === 'number';
  const what = isText ? `the text ${JSON.stringify(String(value).trim())}` : describeValue(value);
  let fix = 'Remove it. A comment in JSX is written {/* like this */}.';
  if (typeof value === 'function') fix = `Write it as a tag: <${value.name || 'App'} />.`;
  if (typeof value === 'object') {
    fix = 'If it came from JSX, set "jsxImportSource": "tagliatelle" in tsconfig.json.';
  }
  return {
    code: 'TAG_INVALID_CHILD',
    summary: `The tree holds ${what}, which is not a tag.`,
    fix,
    place,
  };
}

export function foreignTag({ type, origin }: TagliatelleElement, parent: Place): Fault {
  const label = typeof type === 'function' ? type.name : String(type);
  const [summary, fix] =
    typeof type === 'function'
      ? [
          `<${label}> is part of a response, not of the server's tree.`,
          'Return it from a handler or a middleware.',
        ]
      : typeof type === 'string'
        ? [
            `<${label}> is an HTML tag, which has no meaning in a server's tree.`,
            'Remove it. If it is your own component, start its name with a capital letter.',
          ]
        : [
            `A tag is ${describeValue(type)}, not a component.`,
            'Check its import: the name may be misspelt, or the import circular.',
          ];
  return { code: 'TAG_INVALID_CHILD', summary, fix, place: { label, origin, parent } };
}

export function childrenOfLeaf(name: string, place: Place): Fault {
  return {
    code: 'TAG_INVALID_CHILD',
    summary: `<${name}> takes no children.`,
    fix: 'Put them beside it. A tag that should cover it goes around it.',
    place,
  };
}

export function componentFailed(name: string, place: Place): Fault {
  return {
    code: 'TAG_COMPONENT_FAILED',
    summary: `${name} failed while the tree was being built.`,
    fix: 'Mend the cause above.',
    place,
  };
}

export function endlessNesting(place: Place): Fault {
  return {
    code: 'TAG_COMPONENT_FAILED',
    summary: 'Components are nested without end.',
    fix: 'Look for a component that always renders itself.',
    place,
  };
}

export function coversNothing(place: Place): Fault {
  const [name] = place.label.split('(');
  return {
    code: 'TAG_COVERS_NOTHING',
    summary: `${place.label} has no children, so it covers nothing. Its siblings are not covered.`,
    fix: `Put what it should cover inside it: <${name} …>…</${name}>. If a component wraps it, pass that component children.`,
    place,
  };
}
