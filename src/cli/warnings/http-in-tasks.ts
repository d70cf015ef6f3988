import { isKind, isWithin } from '../../plan/nodes';
import { definedAt } from '../reading';
import { servesBoth } from './missing-props';
import { isOwnRead, warningAt, type Reader, type Readers } from './readers';

const HTTP_PROPS = ['params', 'query', 'body', 'headers', 'request', 'reply'];

// A task's handler that reads `rawBody` is told that nothing supplies it.
const LAYER_PROPS = [...HTTP_PROPS, 'rawBody'];

/** Warns of code that a task runs, and that takes a request for granted. */
export function httpInTasks(reader: Reader, readers: Readers): string[] {
  const { node, reads } = reader;
  const isLayer = isKind(node, 'middleware', 'interceptor');
  if (!isLayer && !isKind(node, 'task')) return [];
  const task = readers.plan.tasks.find((other) => isWithin(other, node));
  const tellsApart = reads.some(({ name }) => name === 'task');
  if (!task || (isLayer ? tellsApart : servesBoth(node, readers))) return [];

  const isAdded = (name: string): boolean =>
    name !== 'request' && name !== 'reply' && readers.supplies(reader, name);
  const wanted = reads
    .filter(
      ({ name, isOptional }) =>
        (isLayer ? LAYER_PROPS : HTTP_PROPS).includes(name) && !isOptional && !isAdded(name),
    )
    .filter((read) => isOwnRead(reader, read))
    .map(({ name }) => name);
  const names = [...new Set([...wanted, ...(isLayer ? readers.layer(node).takes : [])])];
  if (names.length === 0) return [];

  const list = names.map((name) => `"${name}"`).join(', ');
  const summary = `${reader.subject} reads ${list}, which ${names.length > 1 ? 'are' : 'is'} undefined in ${isLayer ? `the task "${task.declaration.name}" beneath it` : 'a task'}.`;
  const fix = isLayer
    ? 'Move the task out from beneath it, or read "task" to tell a task from a request.'
    : 'Pass the task what it needs, and read that from "input".';
  return [warningAt(reader, definedAt(reader.owner), [summary], fix)];
}
