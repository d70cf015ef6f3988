import type { HandlerProps } from 'tagliatelle';

async function shown(value: unknown): Promise<unknown> {
  if (value instanceof File)
    return { name: value.name, type: value.type, text: await value.text() };
  if (Array.isArray(value)) return Promise.all(value.map(shown));
  if (typeof value !== 'object' || value === null) return value ?? null;
  const entries = Object.entries(value).map(async ([name, item]) => [name, await shown(item)]);
  return Object.fromEntries(await Promise.all(entries));
}

/** Answers with the body, and each file in it as its name, type and text. */
export const echo = ({ body }: HandlerProps) => shown(body);
