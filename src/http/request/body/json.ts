import { scan, type ScanOptions } from 'secure-json-parse';
import { HttpError } from '../../../errors/http-error';
import { isNestedDeeperThan } from './json-depth';
import { explainSyntaxError } from './json-syntax-error';

// Either key can be spelt with escapes, and those all lie between \u005f and \u0075.
const MAY_TOUCH_PROTOTYPE = /__proto__|constructor|\\u00[5-7]/;
const BLANK = /^[ \t\r\n]*$/;

/** Makes a parser of JSON text that refuses with an `HttpError`. Blank text is no value. */
export function createJsonParser(
  maxDepth: number,
  prototypeKeys: ScanOptions,
): (text: string) => unknown {
  return (text) => {
    if (isNestedDeeperThan(text, maxDepth)) {
      throw new HttpError(400, `The JSON is nested too deeply: the depth limit is ${maxDepth}.`);
    }
    let value: unknown;
    try {
      value = JSON.parse(text);
    } catch (error) {
      if (BLANK.test(text)) return undefined;
      throw new HttpError(400, explainSyntaxError(text, error as SyntaxError));
    }
    if (typeof value === 'object' && value !== null && MAY_TOUCH_PROTOTYPE.test(text)) {
      guardPrototypes(value, prototypeKeys);
    }
    return value;
  };
}

function guardPrototypes(value: object, options: ScanOptions): void {
  try {
    scan(value, options);
  } catch {
    throw new HttpError(400, 'The JSON has a forbidden key: __proto__ or constructor.prototype.');
  }
}
