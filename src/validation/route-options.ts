import { isRecord } from './outcome';
import { isCodeSchema } from './schema-mistakes';

const GUARD_HOOKS = ['onRequest', 'preParsing', 'preValidation', 'preHandler'];
const LATER_HOOKS = [
  ...['preSerialization', 'onSend', 'onResponse'],
  ...['onError', 'onTimeout', 'onRequestAbort'],
];

const prop = (name: string): string => `Use the prop "${name}" of <Group> or of an inline route.`;
const BY_PLUGIN = 'Add the route in a plugin, where it takes all of the options.';
const BY_PATH = "A route's URL is its file's path, or its tag's prop \"path\".";
const BY_ON_ERROR = 'Use an <Interceptor> above the route, or the prop "onError" of <Server>.';

const INSTEAD = new Map([
  ['bodyLimit', prop('bodyLimit')],
  ['config', prop('config')],
  ['handlerTimeout', prop('timeout')],
  ['handler', 'Export the handler under the name of its method, or use the prop "handler".'],
  ['method', "A route's method is the name of its export, or of its tag."],
  ['url', BY_PATH],
  ['path', BY_PATH],
  ['schema', 'Move what it holds one level up, as in { body: … }.'],
  ['errorHandler', BY_ON_ERROR],
  ['schemaErrorFormatter', BY_ON_ERROR],
  ['attachValidation', BY_ON_ERROR],
  ['validatorCompiler', 'Give each part a Standard Schema, or set "ajv" in <Server options>.'],
  ['serializerCompiler', 'Give "response" a class or a Standard Schema.'],
  ['logLevel', 'Put <Logger level> above the route.'],
  ['logSerializers', 'Put <Logger serializers> above the route.'],
  ['childLoggerFactory', 'Put <Logger> above the route.'],
  ['exposeHeadRoute', 'Write a HEAD handler, or set "exposeHeadRoutes" in <Server options>.'],
  ['constraints', BY_PLUGIN],
  ['prefixTrailingSlash', BY_PLUGIN],
]);

export interface MisplacedOption {
  key: string;
  isHook: boolean;
  /** What to write instead, for a route. */
  fix: string;
}

/** The keys of a schema that are Fastify's route options or hooks, which nothing would apply. */
export function misplacedOptions(schema: unknown, method = 'DELETE'): MisplacedOption[] {
  if (!isRecord(schema) || isCodeSchema(schema)) return [];
  return Object.keys(schema).flatMap((key) => {
    const isHook = GUARD_HOOKS.includes(key) || LATER_HOOKS.includes(key);
    const fix = isHook ? insteadOfHook(key, method) : INSTEAD.get(key);
    return fix && schema[key] !== undefined ? [{ key, isHook, fix }] : [];
  });
}

function insteadOfHook(key: string, method: string): string {
  const layer =
    `In a route file, export ${method}_MIDDLEWARE or ${method}_CONFIG. ` +
    'Around an inline route, put <Middleware>.';
  return GUARD_HOOKS.includes(key) ? layer : `${layer} An <Interceptor> sees the response too.`;
}
