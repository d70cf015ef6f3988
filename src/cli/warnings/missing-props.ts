import { visibleTokens } from '../../container/binding';
import { missingToken } from '../../container/graph-faults';
import { REQUEST_PROPS } from '../../container/provider-spec';
import { describeToken, tokenName } from '../../container/token';
import { nearMiss } from '../../errors/near-miss';
import { displayPlace } from '../../errors/place';
import { descend, isKind, isWithin } from '../../plan/nodes';
import type { PlanNode } from '../../plan/plan';
import { definedAt, type Read } from '../reading';
import { titleOf } from '../reports/names';
import { isOwnRead, warningAt, type Reader, type Readers } from './readers';

/** The props that a spread or a rest leaves out, and that yield to a tag's. */
const YIELDING = ['signal', 'input', 'task', 'rawBody'];

/** Warns of each name that a function reads with no default, and that nothing above supplies. */
export function missingProps(reader: Reader, readers: Readers): string[] {
  const missing = reader.reads.filter(
    (read) => !read.isOptional && isMissing(reader, read, readers) && isOwnRead(reader, read),
  );
  return missing
    .filter(({ name }, index) => missing.findIndex((other) => other.name === name) === index)
    .filter(({ name }) => !mayBeAdded(reader, name, readers))
    .map((read) => missingProp(reader, read, readers, definedAt(read.owner)));
}

type Wanted = Pick<Read, 'name' | 'isFromCopy'>;

export function isMissing(reader: Reader, { name, isFromCopy }: Wanted, readers: Readers): boolean {
  if (REQUEST_PROPS.includes(name) || readers.supplies(reader, name)) return false;
  return isFromCopy || !isBuiltIn(reader, name, readers);
}

function isBuiltIn(reader: Reader, name: string, readers: Readers): boolean {
  if (name === 'signal') return true;
  if (name === 'rawBody') return lacksRawBody(reader.node) === undefined;
  if (name !== 'task' && name !== 'input') return false;
  const { node } = reader;
  if (isKind(node, 'task')) return true;
  if (isKind(node, 'route')) return servesBoth(node, readers);
  if (!isKind(node, 'middleware', 'interceptor')) return false;
  if (readers.plan.tasks.some((task) => isWithin(task, node))) return true;
  // A layer that is written for both ways in asks for `task` wherever it stands.
  return reader.reads.some((read) => read.name === 'task') && !isProvidedAnywhere(name, readers);
}

/** Whether a handler is both a route's and a task's. */
export function servesBoth({ declaration }: PlanNode, { plan }: Readers): boolean {
  const isSame = (other: PlanNode<typeof declaration>): boolean =>
    Reflect.get(other.declaration, 'handler') === Reflect.get(declaration, 'handler');
  return plan.tasks.some(isSame) && plan.routes.some(isSame);
}

/** The first route or task that runs the code at `node`, and has no body's bytes to give it. */
function lacksRawBody(node: PlanNode): PlanNode | undefined {
  const ends = descend(node).filter((at) => isKind(at, 'route', 'task'));
  const routes = ends.filter((at) => isKind(at, 'route'));
  if (routes.length > 0) return routes.find(({ routeOptions }) => !routeOptions.rawBody);
  // Only plugins' routes are left.
  return (
    ends[0] ?? (descend(node).some(({ routeOptions }) => routeOptions.rawBody) ? undefined : node)
  );
}

/** Beneath code that cannot be read, only a name that is known from another place is suspect. */
function mayBeAdded(reader: Reader, name: string, readers: Readers): boolean {
  const isOpen = reader.isOpen || unreadAbove(reader, readers).length > 0;
  return isOpen && !isProvidedAnywhere(name, readers);
}

function unreadAbove({ node }: Reader, readers: Readers): PlanNode[] {
  return readers.layersAbove(node).filter((layer) => !readers.layer(layer).adds.isComplete);
}

function isProvidedAnywhere(name: string, readers: Readers): boolean {
  const tables = [...readers.graph.tables.values()];
  return readers.addersOf(name).length > 0 || tables.some(({ byToken }) => byToken.has(name));
}

export function missingProp(
  reader: Reader,
  { name, isFromCopy }: Wanted,
  readers: Readers,
  where: Parameters<typeof warningAt>[1],
): string {
  const summary = `${reader.subject} reads "${name}", which nothing above it supplies.`;
  const optOut = `If it may be absent, give it a default: { ${name} = null }.`;
  if (isFromCopy && YIELDING.includes(name) && isBuiltIn(reader, name, readers)) {
    const lost = `${reader.subject} reads "${name}" from a spread or a rest of the props, which leaves it out.`;
    return warningAt(reader, where, [lost], `Name it where the props are copied.`);
  }
  const { details, fix } = adviceOn(name, reader, readers);
  const unread = unreadAbove(reader, readers).map(
    ({ label }) => `If ${label} adds it, give that tag provides={['${name}']}.`,
  );
  return warningAt(reader, where, [summary, ...details, ...unread], `${fix} ${optOut}`);
}

function adviceOn(
  name: string,
  reader: Reader,
  readers: Readers,
): { details: string[]; fix: string } {
  const { node, table } = reader;
  const names = [
    ...[...visibleTokens(table)].filter((token) => typeof token === 'string'),
    ...readers.layersAbove(node).flatMap((layer) => readers.addedBy(layer)),
    ...REQUEST_PROPS,
    ...(reader.extra ?? []),
    ...YIELDING.filter((other) => isBuiltIn(reader, other, readers)),
  ];
  const meant = names.includes(`dbs.${name}`) ? `dbs.${name}` : nearMiss(name, names);
  const guess = meant === undefined ? [] : [`Did you mean "${meant}"?`];
  const adders = readers.addersOf(name).slice(0, 3);
  if (adders.length > 0) {
    const places = adders.map((at) => `It is added by ${displayPlace(at)}, which is not above.`);
    return { details: [...places, ...guess], fix: 'Move it beneath that layer.' };
  }
  if (isProvidedAnywhere(name, readers)) {
    const { details = [], fix } = missingToken(name, table, readers.graph.tables.values());
    const places = details.filter((line) => !line.startsWith('Did you mean'));
    return { details: [...places, ...guess], fix: fix.replace(/^If so.*?: /, '') };
  }
  const unnamed = [...visibleTokens(table)].find(
    (token) => typeof token !== 'string' && tokenName(token).toLowerCase() === name.toLowerCase(),
  );
  if (unnamed) {
    const details = [`${describeToken(unnamed)} is provided above, but not by that name.`];
    return { details, fix: `Give its provider name="${name}", or use container.resolve().` };
  }
  return { details: guess, fix: howToSupply(name, node, meant) };
}

function howToSupply(name: string, node: PlanNode, meant: string | undefined): string {
  if (name === 'rawBody') {
    const route = lacksRawBody(node) as PlanNode;
    if (!isKind(route, 'route')) return 'Only a route with the option rawBody has it.';
    return `Give ${titleOf(route)}, or a Group above it, the option rawBody.`;
  }
  if (name === 'input' || name === 'task') return 'Only a task has it. A request has "body".';
  const supply = `put <Provider name="${name}">, or a layer that adds it, above.`;
  return meant ? `Correct the name, or ${supply}` : supply.replace('put', 'Put');
}
