import { describeValue } from '../../errors/describe-value';
import type { Fault } from '../../errors/fault';
import { nearMiss } from '../../errors/near-miss';
import type { ModuleExports } from './load-module';
import { COVERS, isOwnConstant, misspeltCover } from './method-exports';
import { METHODS } from '../plan';

const SCHEMAS = METHODS.map((method) => `${method}_SCHEMA`);
const KNOWN: readonly string[] = [...METHODS, ...SCHEMAS, 'middleware'];

/** The mistakes in a route file's exports. Each would leave a handler, guard or schema unused. */
export function exportMistakes(exports: ModuleExports): Fault[] {
  const faults = Object.keys(exports).flatMap((name) => mistakeIn(name, exports) ?? []);
  if (faults.length > 0 || METHODS.some((method) => method in exports)) return faults;
  const hint = 'default' in exports ? 'A default export is not a handler. ' : '';
  return [
    {
      code: 'TAG_NO_HANDLER',
      summary: 'This route file exports no handler.',
      fix: `${hint}Export one of ${METHODS.join(', ')}. If it is not a route, start its name with "_".`,
    },
  ];
}

/** A `_config` is only read for its default export. */
export function configExportMistakes(exports: ModuleExports): Fault[] {
  const ignored = Object.keys(exports).filter(
    (name) => KNOWN.includes(name) || isGuardName(name, exports[name]),
  );
  const faults = ignored.map((name) =>
    invalid(
      `A _config exports ${name}, which only works in a route file.`,
      'Render <Middleware use={…}> or a route tag in its default export instead.',
    ),
  );
  if (typeof exports.default !== 'function') {
    faults.push({
      code: 'TAG_INVALID_CONFIG',
      summary: `A _config's default export must be a component, but it is ${describeValue(exports.default)}.`,
      fix: 'Write: export default ({ children }) => <Middleware use={…}>{children}</Middleware>',
    });
  }
  return faults;
}

function isGuardName(name: string, value: unknown): boolean {
  if (COVERS.includes(name)) return !isOwnConstant(name, value);
  return /middleware$/i.test(intendedName(name, value) ?? '');
}

function coverMistake(name: string, exports: ModuleExports): Fault | undefined {
  const value = exports[name];
  const [method = '', kind] = name.split('_');
  if (isOwnConstant(name, value)) return undefined;
  if (!(method in exports)) {
    const fix = method === 'HEAD' ? `GET_${kind} covers the HEAD that a GET answers.` : '';
    return invalid(
      `${name} has no ${method} handler beside it.`,
      `Rename it, or remove it. ${fix}`.trim(),
    );
  }
  if (kind === 'MIDDLEWARE' || typeof value === 'function') return undefined;
  return invalid(
    `${name} is ${describeValue(value)}, not a component.`,
    `Export ({ children }) => <Middleware use={…}>{children}</Middleware>, or use ${method}_MIDDLEWARE. If you did, look for a circular import.`,
  );
}

function mistakeIn(name: string, exports: ModuleExports): Fault | undefined {
  const value = exports[name];
  if (name === 'middleware') return undefined;
  if (COVERS.includes(name)) return coverMistake(name, exports);
  if (SCHEMAS.includes(name)) {
    const method = name.replace('_SCHEMA', '');
    if (!(method in exports)) {
      return invalid(`${name} has no ${method} handler beside it.`, 'Rename it, or remove it.');
    }
    if (typeof value === 'object' && value !== null) return undefined;
    return invalid(
      `${name} is ${describeValue(value)}, not a schema.`,
      'Export an object such as { body: CreateNote }.',
    );
  }
  if (KNOWN.includes(name)) {
    if (typeof value === 'function') return undefined;
    return invalid(
      `${name} is ${describeValue(value)}, not a function.`,
      'Export a function that takes the props. If you did, look for a circular import.',
    );
  }
  const meant = intendedName(name, value);
  if (meant === undefined) return undefined;
  return invalid(
    `The export "${name}" would be ignored. Did you mean "${meant}"?`,
    `Rename it to ${meant}, or do not export it.`,
  );
}

function intendedName(name: string, value: unknown): string | undefined {
  const cover = misspeltCover(name, value);
  if (cover) return cover;
  const upper = name.toUpperCase();
  if (nearMiss(name, ['middleware']) || /^(?:GUARDS?|[A-Z]+_MIDDLEWARES?)$/.test(upper)) {
    return 'middleware';
  }
  // `options` and `postSchema` are ordinary names for things that are not ours.
  if (KNOWN.includes(upper)) {
    return typeof value === 'function' || SCHEMAS.includes(upper) ? upper : undefined;
  }
  if (name !== upper) return undefined;
  if (name === 'DEL') return 'DELETE';
  const schema = nearMiss(name, SCHEMAS);
  return schema?.startsWith(name.slice(0, 3)) ? schema : undefined;
}

function invalid(summary: string, fix: string): Fault {
  return { code: 'TAG_INVALID_EXPORT', summary, fix };
}
