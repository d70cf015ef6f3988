import type { FastifyDynamicSwaggerOptions, FastifyStaticSwaggerOptions } from '@fastify/swagger';
import type { FastifySwaggerUiOptions } from '@fastify/swagger-ui';
import { joinUrl, type WithChildren } from '../seam';
import type { JsonSchema } from './json-schema';

type Document = NonNullable<FastifyDynamicSwaggerOptions['openapi']>;

/** The props of `Swagger`: these, and the options of @fastify/swagger and @fastify/swagger-ui. */
export interface SwaggerProps
  extends
    Omit<FastifyDynamicSwaggerOptions, 'mode'>,
    Omit<FastifySwaggerUiOptions, 'prefix' | 'hooks'>,
    WithChildren {
  title?: string;
  description?: string;
  /** The version of your API. The version of OpenAPI is `openapi.openapi`, 3.1.0 by default. */
  version?: string;
  /** The page's URL, `/docs` by default. The document is at `<path>/json` and `<path>/yaml`. */
  path?: string;
  /** The groups of operations, in the order that the page shows them. */
  tags?: readonly (string | NonNullable<Document['tags']>[number])[];
  /** `static` serves `specification` instead of describing the routes. */
  mode?: 'dynamic' | 'static';
  specification?: FastifyStaticSwaggerOptions['specification'];
}

export function pathOf({ path, routePrefix }: SwaggerProps): string {
  return joinUrl(path ?? routePrefix ?? '/docs');
}

/** The version of the specification that the document follows. */
export function dialectOf({ openapi, swagger }: SwaggerProps): string {
  return swagger && !openapi ? '2.0' : (openapi?.openapi ?? '3.1.0');
}

/** The schemas that the user has named in the document. */
export function namedSchemas({ openapi, swagger }: SwaggerProps): Record<string, JsonSchema> {
  return { ...(openapi?.components?.schemas ?? swagger?.definitions) } as Record<
    string,
    JsonSchema
  >;
}

/** Options for @fastify/swagger, which writes into them, so what it changes is copied. */
export function documentOptions(props: SwaggerProps, schemas: object): object {
  const dialect = dialectOf(props);
  const given = (dialect === '2.0' ? props.swagger : props.openapi) as Document | undefined;
  const document = {
    ...given,
    info: {
      ...given?.info,
      title: props.title ?? given?.info?.title ?? 'API',
      version: props.version ?? given?.info?.version ?? '1.0.0',
      ...(props.description !== undefined && { description: props.description }),
    },
    tags: props.tags?.map((tag) => (typeof tag === 'string' ? { name: tag } : tag)) ?? given?.tags,
    paths: { ...given?.paths },
  };
  const defined = Object.entries(props).filter(([, value]) => value !== undefined);
  const options = Object.fromEntries(defined);
  if (dialect === '2.0') return { ...options, swagger: { ...document, definitions: schemas } };
  const components = { ...given?.components, schemas };
  return { ...options, openapi: { ...document, openapi: dialect, components } };
}
