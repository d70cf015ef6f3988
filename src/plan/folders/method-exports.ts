import { nearMiss } from '../../errors/near-miss';
import { isElement } from '../../jsx/element';
import { METHODS } from '../plan';
import type { ModuleExports } from './load-module';

/** The exports that put something around one handler: `DELETE_CONFIG`, `DELETE_MIDDLEWARE`. */
export const COVERS: readonly string[] = METHODS.flatMap((method) => [
  `${method}_CONFIG`,
  `${method}_MIDDLEWARE`,
]);

/** Whether `value` could have been meant as a guard. `undefined` is what a circular import leaves. */
export function mayGuard(value: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value === 'function' || isElement(value)) return true;
  if (value === undefined || value === null) return seen.size === 0;
  if (typeof value !== 'object' || seen.has(value)) return false;
  seen.add(value);
  return Object.values(value).some((inner) => mayGuard(inner, seen));
}

/** A constant such as `GET_CONFIG = { pageSize: 20 }` is the file's own business. */
export function isOwnConstant(name: string, value: unknown): boolean {
  return name.endsWith('_CONFIG') && !seemsToGuard(value);
}

const GUARD_KEY =
  /^(?:on|pre|can)[A-Z]|^use$|[Gg]uard|[Mm]iddleware|[Aa]uth(?!or(?!i[sz]))|[Hh]andler|[Ii]nterceptor|[Hh]ook|before|allow|[Pp]ermi|[Pp]olic|[Rr]ole|[Aa]ccess/;

/** Within an object, a function counts only under a name such as `preHandler`, and not `slugify`. */
function seemsToGuard(value: unknown, isNamed = true, seen = new Set<unknown>()): boolean {
  if (isElement(value)) return true;
  if (typeof value === 'function') return isNamed;
  if (value === undefined) return seen.size === 0;
  if (typeof value !== 'object' || value === null || seen.has(value)) return false;
  seen.add(value);
  return Object.entries(value).some(([key, inner]) =>
    seemsToGuard(inner, Array.isArray(value) ? isNamed : GUARD_KEY.test(key), seen),
  );
}

/** The cover that an export named in our style, such as `DELETE_CONFG`, is a misspelling of. */
export function misspeltCover(name: string, value: unknown): string | undefined {
  if (!name.includes('_') || !mayGuard(value)) return undefined;
  const spelt = name.toUpperCase().replace(/^DEL_/, 'DELETE_');
  if (COVERS.includes(spelt)) return spelt;
  const meant = nearMiss(spelt, COVERS);
  // `JWT_CONFIG` and `HOST_CONFIG` are as near to ours as a misspelling is, and are not one.
  return meant?.[0] === spelt[0] && typeof value !== 'object' ? meant : listOnly(meant, value);
}

function listOnly(meant: string | undefined, value: unknown): string | undefined {
  return meant?.endsWith('_MIDDLEWARE') && Array.isArray(value) ? meant : undefined;
}

const GUARD_LIKE = new RegExp(`^(${METHODS.join('|')})_?(?:MIDDLEWARES?|GUARDS?)$`, 'i');

/** Exports that look like a cover and are not used as one, though the file may have its reasons. */
export function coverWarnings(file: ModuleExports): string[] {
  const lists = ['middleware', ...COVERS].map((name) => file[name]);
  const used = new Set<unknown>(lists.flat(Infinity));
  return Object.entries(file).flatMap(([name, value]) => {
    if (COVERS.includes(name)) {
      if (!isOwnConstant(name, value)) return [];
      return `${name} is not a component, so it has no effect on a route. For route options, export ({ children }) => <Group config={…}>{children}</Group>. Otherwise, rename it.`;
    }
    const method = GUARD_LIKE.exec(name)?.[1]?.toUpperCase();
    if (!method || !mayGuard(value) || [value].flat().every((it) => used.has(it))) return [];
    return `"${name}" guards nothing by being exported. If it should, rename it to ${method}_MIDDLEWARE.`;
  });
}
