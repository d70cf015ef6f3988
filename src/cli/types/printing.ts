import path from 'node:path';

export const quoted = (text: string): string => JSON.stringify(text);

export const keyOf = (name: string): string =>
  /^(?:[A-Za-z_$][\w$]*|[1-9]\d{0,8})$/.test(name) ? name : quoted(name);

export interface Field {
  name: string;
  type: string;
  optional?: boolean;
}

export const fieldText = ({ name, type, optional }: Field): string =>
  `${keyOf(name)}${optional ? '?' : ''}: ${type}`;

export function objectOf(fields: Field[]): string {
  return fields.length === 0 ? '{}' : `{ ${fields.map(fieldText).join('; ')} }`;
}

/** An object type with a line for each field. */
export function blockOf(fields: Field[]): string {
  const lines = fields.map((field) => `  ${fieldText(field).replaceAll('\n', '\n  ')};\n`);
  return `{\n${lines.join('')}}`;
}

/** It is in brackets where it has to be, so it can stand anywhere. */
export function unionOf(types: string[]): string {
  const distinct = [...new Set(types)].filter((type) => type !== 'never');
  if (distinct.includes('unknown')) return 'unknown';
  return distinct.length > 1 ? `(${distinct.join(' | ')})` : (distinct[0] ?? 'never');
}

export function intersectionOf(types: string[]): string {
  const distinct = [...new Set(types)].filter((type) => type !== 'unknown');
  return distinct.length > 1 ? `(${distinct.join(' & ')})` : (distinct[0] ?? 'unknown');
}

/** How a module in `folder` imports `file`, under every way of resolving modules. */
export function specifierOf(file: string, folder: string): string {
  const relative = path.relative(folder, file).replaceAll(path.sep, '/');
  const compiled = relative.replace(/\.([cm]?)ts$|\.[jt]sx$/, '.$1js');
  return compiled.startsWith('../') ? compiled : `./${compiled}`;
}

/** The declarations of one file, each under a name of its own. */
export class Declarations {
  private readonly texts = new Map<string, string>();
  private readonly byType = new Map<string, string>();
  private readonly counts = new Map<string, number>();

  /** `prefix` keeps the name clear of keywords and globals. */
  reserve(prefix: string, hint: string): string {
    const stem = `${prefix}_${hint}`.replace(/[^A-Za-z\d]+/g, '_').replace(/_$/, '');
    const count = (this.counts.get(stem) ?? 0) + 1;
    this.counts.set(stem, count);
    return count === 1 ? stem : `${stem}$${count}`;
  }

  define(name: string, type: string): string {
    this.texts.set(name, `type ${name} = ${type};`);
    return name;
  }

  /** As `define`, but gives the name of an earlier type with the same stem and text, if there is one. */
  defineOnce(name: string, type: string): string {
    const key = `${name.replace(/\$\d+$/, '')} ${type}`;
    if (!this.byType.has(key)) this.byType.set(key, name);
    // A type that it refers to may refer back to it, so its own name has to exist either way.
    const isMentioned = [...this.texts.values()].some((text) => text.includes(name));
    const earlier = this.byType.get(key) as string;
    return earlier === name || isMentioned ? this.define(name, type) : earlier;
  }

  /** The compiler reads an interface's members one by one, and only when they are asked for. */
  defineInterface(name: string, fields: Field[]): string {
    this.texts.set(name, `interface ${name} ${blockOf(fields)}`);
    return name;
  }

  list(): string[] {
    return [...this.texts.values()];
  }
}
