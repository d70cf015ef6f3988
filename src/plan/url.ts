/**
 * A URL in the plan is Fastify's pattern with two additions: a parameter's name may hold hyphens
 * (`:user-id`), and a final wildcard may have a name (`*path`, or `*path?` to match nothing too).
 */
export interface RouterPattern {
  /** What Fastify's router gets. An optional wildcard takes two entries. */
  urls: string[];
  /** The router's name for a parameter, and the name that the handler sees. */
  renames: [from: string, to: string][];
  /** The parameters that must not be empty, under the router's names and the handler's. */
  required: string[];
}

/** Each segment is a word, or a parameter whose name is one. */
const ORDINARY = /^(?:\/(?:[\w.-]+|:\w+))+$/;
const HYPHENATED = /^:([^/:(.?]*-[^/:(.?]*)(\??)$/;
const NAMED_REST = /^\*([^/*?]+)(\??)$/;
const PARAMETER = /(?<!:):([^/:(.?-]+)/g;

/** Joins URL parts. The result has a leading slash and no trailing one, or is empty. */
export function joinUrl(...parts: string[]): string {
  return `/${parts.join('/')}/`.replace(/\/{2,}/g, '/').slice(0, -1);
}

export function routerPattern(url: string): RouterPattern {
  // Start-up asks several times for each route.
  if (ORDINARY.test(url)) {
    const required = url.match(/(?<=:)\w+/g) ?? [];
    return { urls: [url], renames: [], required };
  }
  const renames: RouterPattern['renames'] = [];
  const segments = url.split('/').map((segment) =>
    segment.replace(HYPHENATED, (_all, name: string, optional: string) => {
      const safeName = name.replaceAll('-', '__');
      renames.push([safeName, name]);
      return `:${safeName}${optional}`;
    }),
  );
  const [, rest, optional] = NAMED_REST.exec(segments.at(-1) ?? '') ?? [];
  const required = [...segments.flatMap(plainParameters), ...renames.map(([, name]) => name)];
  if (rest === undefined) return { urls: [segments.join('/') || '/'], renames, required };

  const base = segments.slice(0, -1).join('/');
  return {
    urls: optional && base ? [`${base}/*`, base] : [`${base}/*`],
    renames: [...renames, ['*', rest]],
    required: optional ? required : [...required, '*', rest],
  };
}

/** A parameter with a regular expression says for itself whether it may be empty. */
function plainParameters(segment: string): string[] {
  const plain = segment.replace(/:[^/:(.?-]+\(.*?\)(?=[.:-]|\??$)/g, '');
  return [...plain.matchAll(PARAMETER)].map((match) => match[1] as string);
}

/** The router lets a parameter match nothing, so that `/` would run `/:id`. */
export function lacksParameter(required: readonly string[], params: unknown): boolean {
  for (const name of required) {
    if ((params as Record<string, unknown>)[name] === '') return true;
  }
  return false;
}

/** The URL's forms without their parameters' names. Two routes clash when they share one. */
export function shapesOf(url: string): string[] {
  return routerPattern(url).urls.flatMap((form) => {
    const shape = form.replace(PARAMETER, ':');
    return shape.endsWith('/:?') ? [shape.slice(0, -1), shape.slice(0, -3) || '/'] : [shape];
  });
}

/** Why the router could not serve `url` as it is meant, if it could not. */
export function urlMistake(url: string): string | undefined {
  // A parameter's regular expression may hold any character.
  const plain = url.replace(/(:[^/:(]+)\(.*?\)(?=[/.:-]|\??$)/g, '$1');
  if (/\*.*[/*]/.test(plain)) return 'A wildcard takes the rest of the URL, so it must come last.';
  if (/[^/]\*./.test(plain)) return 'A named wildcard must be a whole segment.';
  if (/#|\?./.test(plain) || /(?:^|\/)(?![:*])[^/]*\?$/.test(plain)) {
    return 'A path holds no query string and no fragment.';
  }
  const { urls, renames } = routerPattern(plain);
  const names = [...(urls[0] as string).matchAll(PARAMETER)].map((match) => match[1]);
  names.push(renames.find(([from]) => from === '*')?.[1]);
  if (names.includes('__proto__')) return 'A parameter cannot be called __proto__.';
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  return repeated && `Two of its parameters are called "${repeated}".`;
}
