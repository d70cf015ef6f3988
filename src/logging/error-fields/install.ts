import type { Bindings, LogFn, Logger, LoggerOptions } from 'pino';
import { isStandardErrorSerializer, replacePart, serializersOf } from '../pino-internals';
import { describeError, isError } from './describe-error';
import { withErrorsDescribed, withFieldsDescribed } from './find-errors';
import { scrubText } from './scrub-text';

type Serializers = NonNullable<LoggerOptions['serializers']>;
type LogMethod = NonNullable<NonNullable<LoggerOptions['hooks']>['logMethod']>;

/** pino's own serializer for errors keeps their secrets, so ours stands in for it. */
export function withOurErrorSerializer(serializers: Serializers): Serializers {
  const result = Object.assign(Object.create(null) as Serializers, serializers);
  for (const [name, serializer] of Object.entries(result)) {
    if (isStandardErrorSerializer(serializer)) result[name] = describeError;
  }
  return result;
}

/** The hook that finds errors wherever a call has them. The user's own hook runs first. */
export function describingErrors({
  hooks,
  errorKey = 'err',
  messageKey = 'msg',
}: LoggerOptions): LogMethod {
  const describing: LogMethod = function (args, method) {
    const whole = withSurplusErrors(args, errorKey);
    method.apply(this, describeArguments(whole, this, errorKey, messageKey) as Parameters<LogFn>);
  };
  const own = hooks?.logMethod;
  if (!own) return describing;
  return function (args, method, level) {
    const next = (...given: Parameters<LogFn>): void => describing.call(this, given, method, level);
    own.call(this, args, next as LogFn, level);
  };
}

/** pino drops what the message has no mark for, as the error in `log.error('It failed', error)`. */
function withSurplusErrors(args: unknown[], errorKey: string): unknown[] {
  const at = typeof args[0] === 'string' ? 0 : 1;
  const message = args[at];
  if (args.length < at + 2 || typeof message !== 'string') return args;
  const used = at + 1 + marksIn(message).length;
  const surplus = args.slice(used).filter(isError);
  if (surplus.length === 0) return args;
  const first = at === 0 ? undefined : args[0];
  const fields = isError(first) ? { [errorKey]: first } : { ...(first as object | undefined) };
  const added =
    surplus.length > 1 || errorKey in fields ? { errors: surplus } : { [errorKey]: surplus[0] };
  return [{ ...added, ...fields }, ...args.slice(at, used)];
}

function marksIn(format: string): string[] {
  return (format.match(/%[%sdifjoO]/g) ?? []).filter((mark) => mark !== '%%');
}

function describeArguments(
  args: unknown[],
  logger: Logger,
  errorKey: string,
  messageKey: string,
): unknown[] {
  const [first, ...rest] = args;
  if (typeof first !== 'object' || first === null) return [first, ...describeValues(first, rest)];
  // pino knows Node's request and response by their shape, and picks a few of their fields.
  if ('socket' in first && 'headers' in first) return args;
  if ('setHeader' in first) return args;

  const isBare =
    first instanceof Error || (isError(first) && Object.getPrototypeOf(first) !== Object.prototype);
  const given = (isBare ? { [errorKey]: first } : first) as Record<string, unknown>;
  const serializers = serializersOf(logger);
  const fields = withFieldsDescribed(
    given,
    errorKey in given ? { ...serializers, [errorKey]: true } : serializers,
  );
  const error = given[errorKey] as Partial<Error> | undefined;
  // The message of a line with an error is often the error's own, which may quote a URL.
  const message = rest[0] ?? (given[messageKey] === undefined ? error?.message : undefined);
  if (message === undefined) return [fields, ...rest];
  const values = describeValues(message, rest.slice(1));
  if (typeof message !== 'string') return [fields, withErrorsDescribed(message), ...values];
  const isAboutError = (error !== undefined || fields !== given) && values.length === 0;
  return [fields, isAboutError ? scrubText(message) : message, ...values];
}

/** `%o` and `%j` write a value as JSON. `%s` writes an error's message, and that stays so. */
function describeValues(format: unknown, values: unknown[]): unknown[] {
  if (values.length === 0 || typeof format !== 'string') return values;
  const marks = marksIn(format);
  return values.map((value, at) => {
    if (marks[at] !== '%s') return withErrorsDescribed(value);
    return isError(value) ? scrubText(String(value)) : value;
  });
}

/** No hook sees a child's bindings. Children inherit these two methods. */
export function describeErrorsInBindings(logger: Logger): void {
  const { child, setBindings } = logger as unknown as Record<
    'child' | 'setBindings',
    (...args: unknown[]) => unknown
  >;
  Object.assign(logger, {
    child(this: Logger, bindings?: Bindings, options?: { serializers?: Serializers }) {
      const own = options?.serializers;
      const serializers = own ? { ...serializersOf(this), ...own } : serializersOf(this);
      return child.call(this, bindings && withFieldsDescribed(bindings, serializers), options);
    },
    setBindings(this: Logger, bindings?: Bindings) {
      setBindings.call(this, bindings && withFieldsDescribed(bindings, serializersOf(this)));
    },
  });
}

/** For a pino logger that we did not make, and that it is too late to give a hook. */
export function describeErrorsIn(logger: Logger): void {
  // pino writes a line's fields, and straight after them its message.
  let isAboutError = false;
  replacePart(logger, 'serializers', (serializers) =>
    withOurErrorSerializer({
      msg: (text: unknown) => (isAboutError && typeof text === 'string' ? scrubText(text) : text),
      ...serializers,
    }),
  );
  replacePart(logger, 'formatters', (formatters) => ({
    ...formatters,
    log(given) {
      const formatted = formatters.log?.(given) ?? given;
      const fields = withFieldsDescribed(formatted, serializersOf(logger));
      isAboutError = given.err !== undefined || fields !== formatted;
      return fields;
    },
  }));
}
