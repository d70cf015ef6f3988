import { keyOf, nameOf, valueOf, type Routine } from './routine';
import { isWritten, parentOf, variableOf, type Node } from './syntax';
import { MERGES, usesOf, type Use } from './trace';

/** One place where a function takes a member of its first argument. */
export interface Read {
  name: string;
  /** It has a default, or the function asks whether it is there. */
  isOptional: boolean;
  /** It is taken from a spread or a rest of the argument. */
  isFromCopy: boolean;
  /** The function whose text has it: the one that was read, or one that it calls. */
  owner: object;
}

/** The props that a function reads. What cannot be followed is left out, and never guessed. */
export function readsOf(routine: Routine): Read[] {
  const uses = usesOf(routine, 0).filter(({ index }) => index === undefined);
  const written = uses.flatMap(namesWritten);
  const tested = uses.flatMap(namesTested);
  const isSupplied = ({ overlay }: Use, name: string): boolean =>
    overlay !== undefined &&
    (overlay.includes(name) || written.includes(name) || written.includes(undefined));
  return uses.flatMap((use) =>
    membersAt(use).flatMap(([name, hasDefault]) => {
      if (name === undefined || name in Object.prototype || isSupplied(use, name)) return [];
      const isOptional = hasDefault || tested.includes(name);
      return { name, isOptional, isFromCopy: use.overlay !== undefined, owner: use.context.owner };
    }),
  );
}

/** Whether a function takes a member of the argument at `position`. */
export function looksInto(routine: Routine, position: number): boolean {
  return usesOf(routine, position).some(
    (use) => use.index === undefined && membersAt(use).length > 0,
  );
}

function membersAt({ node, context }: Use): [name: string | undefined, hasDefault: boolean][] {
  if (node.type === 'ObjectPattern') {
    return node.properties
      .filter((entry) => entry.type === 'Property')
      .map((entry) => [keyOf(entry, context), entry.value.type === 'AssignmentPattern']);
  }
  const member = parentOf(node);
  if (member?.type !== 'MemberExpression' || member.object !== node || isWritten(member)) return [];
  return [[keyOf(member, context), hasFallback(member)]];
}

/** `props.user ?? null`, and what compilers make of that and of a default for an old target. */
function hasFallback(node: Node): boolean {
  const parent = parentOf(node);
  if (parent?.type === 'ChainExpression') return hasFallback(parent);
  if (parent?.type === 'LogicalExpression') return parent.operator === '??' && parent.left === node;
  const temporary =
    parent?.type === 'VariableDeclarator'
      ? parent.id
      : parent?.type === 'AssignmentExpression' && parent.left;
  if (!temporary || temporary.type !== 'Identifier' || !temporary.name.startsWith('_'))
    return false;
  return (variableOf(temporary)?.uses ?? []).some((use) => {
    const choice = parentOf(use);
    return choice?.type === 'ConditionalExpression' && choice.test !== use;
  });
}

/** What is stored in a copy of the props. `undefined` stands for names that are not known. */
function namesWritten({ node, context }: Use): (string | undefined)[] {
  const parent = parentOf(node);
  if (parent?.type === 'MemberExpression' && isWritten(parent)) return [keyOf(parent, context)];
  const isTarget = parent?.type === 'CallExpression' && parent.arguments[0] === node;
  return isTarget && MERGES.test(nameOf(parent.callee, context)) ? [undefined] : [];
}

function namesTested({ node, context }: Use): unknown[] {
  const parent = parentOf(node);
  const isTest = parent?.type === 'BinaryExpression' && parent.operator === 'in';
  return isTest ? [valueOf(parent.left, context)] : [];
}
