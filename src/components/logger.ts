import type { DestinationStream, LevelWithSilentOrString, LoggerOptions } from 'pino';
import { TagliatelleError } from '../errors/tagliatelle-error';
import * as is from '../plan/tags/prop-rules';
import { treeTag, type Tag, type WithChildren } from '../plan/tags/tree-tag';

interface LoggerProps extends LoggerOptions {
  /** `info` by default. */
  level?: LevelWithSilentOrString;
  /** Where lines go, as JSON. By default, where the `Logger` above writes, or standard output. */
  stream?: DestinationStream;
}

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'];

const aStream = is.rule(
  'a writable stream',
  (value) => typeof (value as DestinationStream | null)?.write === 'function',
);

/** Provides `log`, and logs each request beneath it. It takes pino's options too. */
export const Logger = treeTag<Tag<LoggerProps & WithChildren>>({
  name: 'Logger',
  declare({ key: _key, ...props }) {
    const levels = [...LEVELS, ...Object.keys(props.customLevels ?? {})];
    const rules = { level: is.oneOf(...levels), stream: aStream };
    const checked = is.checkProps<LoggerProps>('<Logger>', props, rules, { open: true });
    const { level = 'info', stream, ...options } = checked;
    if (stream && options.transport) {
      const summary = '<Logger> has both "stream" and "transport".';
      throw new TagliatelleError(is.invalidProp(summary, 'Keep one of them.'));
    }
    return [{ kind: 'logger', level, options, stream }];
  },
});
