/* eslint-disable @typescript-eslint/no-explicit-any -- props are loosely typed until `Provided` is declared */
import type { Logger } from 'pino';
import type { Loose, Provided, Resolve } from '../container/token';
import { TagliatelleError } from '../errors/tagliatelle-error';
import type { OwnOr } from '../http/handler-props';
import type { TagliatelleElement } from '../jsx/element';
import type { TaskInfo } from '../pipeline/task-info';
import type { TaskDeclaration } from '../plan/plan';
import * as is from '../plan/tags/prop-rules';
import { treeTag } from '../plan/tags/tree-tag';
import { Schedule } from '../tasks/schedule';
import type { InputSchema } from '../validation/route-schema';
import type { OutputOf } from '../validation/schema-types';

interface OwnProps<Input> {
  input: Input;
  task: TaskInfo;
  /** Aborts with the caller's signal, and when shutdown's time is up. */
  signal: AbortSignal;
  /** The nearest logger, with the task's name and id. */
  log: Logger;
  /** The run's container, for providers that have a class or a symbol but no name. */
  container: { resolve: Resolve };
}

/** What a task's handler receives: its input, and everything that the tags above supply. */
export type TaskProps<Input = Loose, Extra = unknown> = Omit<OwnProps<Input>, keyof Provided> &
  ([keyof Provided] extends [never] ? Record<string, any> : Provided) &
  Extra;

type InlineProps<Schema> = TaskProps<Loose<OutputOf<Schema>>>;

type TaskTag = <Props = unknown, const Schema extends InputSchema = InputSchema>(props: {
  name: string;
  handler: (props: OwnOr<Props, InlineProps<Schema>>) => unknown;
  /** Checks `input`: a class-validator class, a Standard Schema or JSON Schema. */
  schema?: Schema;
  /** Runs it on a schedule: five fields, or six with the seconds first. */
  cron?: string;
  /** The schedule's time zone, such as "Europe/Rome". The machine's by default. */
  timezone?: string;
}) => TagliatelleElement;

const RULES = {
  name: is.required(is.aName),
  handler: is.required(is.aFunction),
  schema: is.anything,
  cron: is.aName,
  timezone: is.rule('a time zone, such as "Europe/Rome"', isTimeZone),
};

/** A route without HTTP: a handler that is run by its name, on a schedule or from a queue. */
export const Task = treeTag<TaskTag>({
  name: 'Task',
  isLeaf: true,
  declare(props) {
    // A schema that a circular import left undefined must not let every input through.
    const rules = 'schema' in props ? { ...RULES, schema: is.required(is.anything) } : RULES;
    const checked = is.checkProps<TaskDeclaration>('<Task>', props, rules);
    const { name, handler, schema, cron, timezone } = checked;
    if (cron !== undefined) checkPattern(cron, timezone);
    if (timezone !== undefined && !('cron' in props)) {
      const summary = '"timezone" has no effect on <Task> without "cron".';
      throw new TagliatelleError(is.invalidProp(summary, 'Add a schedule, or remove it.'));
    }
    return [{ kind: 'task', name, handler, schema, cron, timezone }, name];
  },
});

function isTimeZone(timeZone: unknown): boolean {
  try {
    return typeof timeZone === 'string' && Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

function checkPattern(cron: string, timezone: string | undefined): void {
  try {
    new Schedule(cron, timezone);
  } catch (cause) {
    const summary = `The prop "cron" of <Task>, ${JSON.stringify(cron)}, is not a schedule.`;
    const fix = 'Give it five fields, as in "0 3 * * *", or six with the seconds first.';
    throw new TagliatelleError({ ...is.invalidProp(summary, fix), cause });
  }
}
