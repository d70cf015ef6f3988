import { routerPattern } from '../seam';

export interface DocumentPath {
  path: string;
  /** The names of its parameters. */
  names: string[];
}

// A parameter may have a regular expression, with groups of its own. "::" is a literal colon.
const PARAMETER = /::|:([^/:(.?-]+)(?:\((?:\\.|[^\\()]|\((?:\\.|[^\\()])*\))*\))?|\*$/g;

/**
 * Turns the router's URL into OpenAPI paths, with the names that the user wrote in `written`.
 * OpenAPI has no optional path parameter, so a URL with one takes two paths.
 */
export function documentPaths(routerUrl: string, written: string): DocumentPath[] {
  const renames = new Map(routerPattern(written).renames);
  const names: string[] = [];
  const path = routerUrl.replace(/(?<=.)\/$/, '').replace(PARAMETER, (match, own?: string) => {
    if (match === '::') return match;
    const name = renames.get(own ?? '*') ?? own ?? 'wildcard';
    names.push(name);
    return `{${name}}`;
  });
  if (!path.endsWith('?')) return [{ path, names }];
  return [
    { path: path.slice(0, -1), names },
    { path: path.slice(0, path.lastIndexOf('/')) || '/', names: names.slice(0, -1) },
  ];
}
