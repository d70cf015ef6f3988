import type { Plan, RouteNode } from '../../plan/plan';
import type { Draft } from '../types/draft';
import type { FunctionTypes } from '../types/function-types';
import { byMediaType, schemaFor } from '../types/input-types';
import { blockOf, type Field } from '../types/printing';
import type { Given } from '../types/references';
import type { Later, Payloads } from './payloads';
import { contentOf } from './requests';
import type { Shape, Shapes } from './shapes';

export const API_ERROR = `export interface ApiError {
  error: string;
  details?: unknown;
}`;

const JSON_TYPE = 'application/json';
const NO_BODY = ['204', '205', '304'];
const json = (name: string, type: string): Field => ({
  name,
  type: contentOf([{ name: JSON_TYPE, type }]),
});

/** The `responses` of each operation: its schema's, else what its handler returns. */
export class Responses {
  constructor(
    private readonly plan: Plan,
    private readonly draft: Draft,
    private readonly functions: FunctionTypes,
    private readonly shapes: Shapes,
    private readonly payloads: Payloads,
  ) {}

  of(route: RouteNode): Later<Field> {
    const statuses = Object.keys(route.declaration.schema?.response ?? {});
    const declared = statuses.flatMap((status) => {
      const given = schemaFor(route, 'response', status);
      if (!given) return [];
      // Fastify holds a success to the default schema too.
      const isForAll = status === 'default' && !statuses.some((other) => other.startsWith('2'));
      const names =
        status === 'default' ? [...(isForAll ? ['2XX'] : []), status] : [status.toUpperCase()];
      return names.map((name) => this.declared(name, given));
    });
    const isDeclared = statuses.some((status) => /^(?:2|default)/.test(status));
    const successes = isDeclared ? () => [] : this.returned(route);
    const errors = this.errors(statuses);
    return () => ({
      name: 'responses',
      type: blockOf([...successes(), ...declared.map((later) => later()), ...errors]),
    });
  }

  private declared(name: string, given: Given): Later<Field> {
    const media = NO_BODY.includes(name) ? [] : byMediaType(given);
    const bodies = media.map(([type, schema]) => ({
      type,
      body: this.payloads.of(schema, 'output'),
    }));
    return () => {
      const content = bodies.map(({ type, body }) => {
        const isText = type === JSON_TYPE && body().type === 'string';
        return { name: isText ? 'text/plain' : type, type: body().type };
      });
      // As in Swagger, `type: 'null'` stands for no body.
      return { name, type: contentOf(content.filter(({ type }) => type !== 'null')) };
    };
  }

  /** With `onError`, errors have a shape of the app's own, which only its schemas can tell. */
  private errors(statuses: string[]): Field[] {
    if (statuses.includes('default')) return [];
    if (!this.plan.server.onError) return [json('default', 'ApiError')];
    return statuses.some((status) => /^[45]/.test(status)) ? [] : [json('default', 'unknown')];
  }

  private returned(route: RouteNode): Later<Field[]> {
    const { draft } = this;
    const { handler, method } = route.declaration;
    if (method === 'HEAD') return () => [{ name: '200', type: contentOf([]) }];
    if (isHealth(route)) return () => [json('200', '{ status: "ok" }')];
    const parameters = (): string =>
      draft.alias('Arguments', route.label, `[${this.functions.propsOf(handler)}]`);
    const given = { value: handler, node: route, steps: ['handler'], parameters };
    const type = draft.references.typeOf(given);
    const shape: Shape = type ? this.shapes.of(`$.Answer<$.Result<${type}>>`) : {};
    return () => {
      const source = draft.references.sourceOf(given) ?? '';
      const tags = shape.hasJsx === 'true' ? tagsIn(source) : undefined;
      const isOpaque = SENDS.test(source) || (tags !== undefined && !areKnown(tags));
      if (!isOpaque && shape.hasOwnResponse === 'false') {
        return successesOf(shape, tags?.includes('Events'));
      }
      const fix = 'Give the route a `response` schema, or return data of a known type.';
      return [json('2XX', draft.unknown(`the response of ${method} ${route.url}`, route, fix))];
    };
  }
}

const isHealth = ({ parent }: RouteNode): boolean => /^Health\b/.test(parent?.label ?? '');

/** The type of an async function, or of one that returns nothing, does not show that it answers by `reply`. */
const SENDS =
  /\breply(?:\s*\.\w+\((?:[^()]|\([^()]*\))*\))*\s*\.(?:send|sendFile|download|redirect|view|hijack)\(|\breturn reply\b(?!\s*\.)/;

/** All JSX has one type, so only the source shows what a handler's is for. */
function tagsIn(source: string): string[] {
  return [...source.matchAll(/(?<![\w$])<([A-Z][\w.]*)/g)].map(([, name = '']) => name);
}

function areKnown(tags: string[]): boolean {
  return tags.length > 0 && tags.every((name) => ['Err', 'Halt', 'Events'].includes(name));
}

function successesOf(
  { json: data, text, hasBytes, hasNothing }: Shape,
  hasEvents = false,
): Field[] {
  const content = [
    { name: JSON_TYPE, type: data ?? 'never' },
    { name: 'text/plain', type: text ?? 'never' },
    { name: 'text/event-stream', type: hasEvents ? 'string' : 'never' },
    { name: 'application/octet-stream', type: hasBytes === 'true' ? 'Blob' : 'never' },
  ].filter(({ type }) => type !== 'never');
  return [
    ...(content.length > 0 ? [{ name: '200', type: contentOf(content) }] : []),
    ...(hasNothing === 'true' ? [{ name: '204', type: contentOf([]) }] : []),
  ];
}
