const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** Measures nesting on the text, so that nothing is built for a body that will be refused. */
export function isNestedDeeperThan(json: string, limit: number): boolean {
  // Most bodies have too few brackets to matter, and a native search shows that quickly.
  if (json.length <= limit || count(json, '{', limit) + count(json, '[', limit) <= limit) {
    return false;
  }
  let depth = 0;
  for (let index = 0; index < json.length; index++) {
    const code = json.charCodeAt(index);
    if (code === QUOTE) index = closingQuote(json, index);
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && ++depth > limit) return true;
  }
  return false;
}

/** Stops counting once past `limit`. */
function count(text: string, character: string, limit: number): number {
  let found = 0;
  let index = -1;
  while (found <= limit && (index = text.indexOf(character, index + 1)) >= 0) found++;
  return found;
}

function closingQuote(json: string, opening: number): number {
  let index = opening + 1;
  while (index < json.length) {
    const code = json.charCodeAt(index);
    if (code === QUOTE) break;
    index += code === BACKSLASH ? 2 : 1;
  }
  return index;
}
