import type * as Jsonc from 'jsonc-parser';
import { utf16Hint } from './charset';

/** Says where and why `JSON.parse` failed, without quoting the body, which may hold secrets. */
export function explainSyntaxError(text: string, error: SyntaxError): string {
  const { position, reason } = locate(text, error.message);
  let line = 1;
  let lineStart = 0;
  for (let index = 0; index < position; index++) {
    if (text[index] !== '\n') continue;
    line++;
    lineStart = index + 1;
  }
  const place = `position ${position} (line ${line}, column ${position - lineStart + 1})`;
  return `Malformed JSON at ${place}: ${reason}.${utf16Hint(text)}`;
}

function locate(text: string, message: string): { position: number; reason: string } {
  if (message.startsWith('Unexpected end')) {
    return { position: text.length, reason: 'Unexpected end of input' };
  }
  const stated = /^([^"]*?)(?: in JSON)? at position (\d+)/.exec(message);
  if (stated?.[1]) return { position: Number(stated[2]), reason: stated[1] };

  // V8 gives no position for an unexpected token.
  const position = firstFault(text);
  const [character = ''] = text.slice(position, position + 2);
  return { position, reason: `Unexpected ${JSON.stringify(character)}` };
}

function firstFault(text: string): number {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only bad JSON needs it
  const { visit } = require('jsonc-parser') as typeof Jsonc;
  let position = 0;
  const onError = (_code: unknown, offset: number): never => {
    position = offset;
    throw new SyntaxError();
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // Throwing is the only way to stop the visitor at the first fault.
  }
  return position;
}
