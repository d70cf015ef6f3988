import { joinPath, toDetail, type Issue, type ValidationDetail } from './outcome';
import type { InputPart } from './route-schema';

/** The part of Ajv's error that we read. A plugin's own validator may leave any of it out. */
export interface AjvError {
  keyword?: string;
  instancePath?: string;
  params?: Record<string, unknown>;
  message?: string;
}

/** Gives Ajv's errors the shape of our `details`. `part` is Fastify's `validationContext`. */
export function detailsFromAjv(
  errors: readonly AjvError[],
  part: string | undefined,
  maxDetails: number,
): ValidationDetail[] {
  const name = (part === 'query' ? 'querystring' : (part ?? 'body')) as InputPart;
  return issuesFromAjv(errors, maxDetails).map((issue) => toDetail(name, issue));
}

export function issuesFromAjv(errors: readonly AjvError[], maxIssues: number): Issue[] {
  return errors.slice(0, maxIssues).map(({ instancePath = '', params, message = 'is invalid' }) => {
    const path = instancePath.split('/').slice(1).map(unescapePointer).join('.');
    // Ajv blames the parent for a missing or an extra property; a client wants the field.
    const property = params?.missingProperty ?? params?.additionalProperty;
    return { path: typeof property === 'string' ? joinPath(path, property) : path, message };
  });
}

export function unescapePointer(segment: string): string {
  return segment.replaceAll('~1', '/').replaceAll('~0', '~');
}
