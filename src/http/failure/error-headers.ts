import { isValidHeader } from '../response/headers';

// Any other may be another server's, as in an HTTP client's error: its cookies, or its body's length.
const PASSED_ON = new Set(['www-authenticate', 'retry-after', 'allow']);

/** Those of an error's `headers` that tell the client what to do next. */
export function headersOf(error: object, status: number): Record<string, unknown> | undefined {
  const { headers } = error as { headers?: unknown };
  if (typeof headers !== 'object' || headers === null) return undefined;
  const entries =
    Symbol.iterator in headers ? [...(headers as Iterable<unknown>)] : Object.entries(headers);
  const passed: Record<string, unknown> = {};
  for (const entry of entries) {
    if (!Array.isArray(entry)) continue;
    const [name, value] = [String(entry[0]).toLowerCase(), entry[1] as unknown];
    // A file server's 416 has to say how long the file is.
    const isWanted = PASSED_ON.has(name) || (status === 416 && name === 'content-range');
    if (isWanted && value !== null && isValidHeader(name, value)) passed[name] = value;
  }
  return Object.keys(passed).length > 0 ? passed : undefined;
}
