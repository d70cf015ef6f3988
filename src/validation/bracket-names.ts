import { isRecord, type Issue, type PartValidator } from './outcome';

const BRACKETED = /^([^[]+)\[.*\]$/s;
const LIST_SUFFIX = /^\[(\d*)\]$/;

/**
 * Reads `ids[]=1` and `ids[0]=1` as items of the declared field `ids`. It is done here and not by
 * the parser, because a schema or a handler may know a field by its name with the brackets.
 */
export function withBracketNames(inner: PartValidator): PartValidator['validate'] {
  let declared: Set<string> | undefined;

  return (fields, source, provided) => {
    if (source !== 'form' || !isRecord(fields) || !hasBrackets(fields)) {
      return inner.validate(fields, source, provided);
    }
    declared ??= new Set(inner.names());
    const gathered = { ...fields };
    const lists = new Map<string, { index: number; value: unknown }[]>();
    const issues = new Map<string, Issue>();
    for (const key of Object.keys(fields)) {
      const name = BRACKETED.exec(key)?.[1];
      if (name === undefined || declared.has(key) || !declared.has(name)) continue;
      const index = LIST_SUFFIX.exec(key.slice(name.length))?.[1];
      if (index === undefined) {
        issues.set(name, { path: name, message: `brackets do not nest, so ${key} cannot be read` });
        continue;
      }
      if (!lists.has(name)) lists.set(name, []);
      lists.get(name)?.push({ index: Number(index), value: fields[key] });
      delete gathered[key];
    }
    if (issues.size > 0) return { issues: [...issues.values()] };
    for (const [name, items] of lists) {
      const values = items.sort((a, b) => a.index - b.index).map(({ value }) => value);
      gathered[name] = (Object.hasOwn(fields, name) ? [fields[name], ...values] : values).flat();
    }
    return inner.validate(gathered, source, provided);
  };
}

function hasBrackets(fields: object): boolean {
  for (const key in fields) if (key.endsWith(']')) return true;
  return false;
}
