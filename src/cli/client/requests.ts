import { uploadsOf } from '../../plan/nodes';
import type { RouteNode } from '../../plan/plan';
import { byMediaType, schemaFor } from '../types/input-types';
import { blockOf, objectOf, quoted, type Field } from '../types/printing';
import type { Later, Payloads } from './payloads';

const MULTIPART = 'multipart/form-data';
const ANY_QUERY = { name: 'query', type: '{ [name: string]: unknown }', optional: true };

/** The `parameters` of an operation whose path has the parameters `names`. */
export function parametersOf(route: RouteNode, names: string[], payloads: Payloads): Later<Field> {
  const [params, query, header] = ['params', 'querystring', 'headers'].map((part) => {
    const given = schemaFor(route, part);
    return given && payloads.of(given, 'input');
  });
  return () => {
    const path = names.map((name) => ({
      name,
      type: params ? `Parameter<${params().type}, ${quoted(name)}>` : 'string | number',
    }));
    const fields: Field[] = [
      ...(path.length > 0 ? [{ name: 'path', type: objectOf(path) }] : []),
      query ? { name: 'query', type: query().type, optional: query().mayBeEmpty } : ANY_QUERY,
      ...(header ? [{ name: 'header', type: header().type, optional: header().mayBeEmpty }] : []),
    ];
    return { name: 'parameters', type: blockOf(fields) };
  };
}

/** A path's parameter is there whatever its schema says, and is text or a number where that says nothing. */
export const PARAMETER = `type Parameter<Checked, Name> = Name extends keyof Checked
  ? unknown extends Checked[Name] ? string | number : NonNullable<Checked[Name]>
  : string | number;`;

export function requestBodyOf(route: RouteNode, payloads: Payloads): Later<Field> {
  const name = 'requestBody';
  const given = schemaFor(route, 'body');
  const isForm = [route.declaration.schema?.consumes].flat().includes(MULTIPART);
  if (!given) {
    const takesBody = !['GET', 'HEAD'].includes(route.declaration.method);
    const content = contentOf([{ name: isForm ? MULTIPART : 'application/json', type: 'unknown' }]);
    return () => ({ name, type: takesBody ? content : 'never', optional: true });
  }
  const bodies = byMediaType(given).map(([media, schema]) => ({
    media,
    body: payloads.of(
      schema,
      'input',
      isForm || media !== 'application/json' || !!uploadsOf(route),
    ),
  }));
  return () => ({
    name,
    type: contentOf(
      bodies.map(({ media, body }) => {
        const { type, holdsFile } = body();
        const isUpload = media === 'application/json' && (isForm || holdsFile);
        return { name: isUpload ? MULTIPART : media, type };
      }),
    ),
    optional: bodies.every(({ body }) => body().mayBeAbsent),
  });
}

export function contentOf(byMedia: Field[]): string {
  return byMedia.length > 0 ? `{ content: ${objectOf(byMedia)} }` : '{ content?: never }';
}
