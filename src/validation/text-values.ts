// Each reader gives back the text itself when it cannot read it, for validation to refuse.

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const INTEGER = /^[+-]?\d+$/;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:?\d\d)?)?$/i;

/** Stricter than `Number`, which reads "", "0x10" and "Infinity", and rounds a long id. */
export function readNumber(text: string): number | string {
  if (!DECIMAL.test(text)) return text;
  const number = Number(text);
  const isExact = INTEGER.test(text) ? Number.isSafeInteger(number) : Number.isFinite(number);
  return isExact ? number : text;
}

export function readBigInt(text: string): bigint | string {
  // The time to read one grows faster than its length.
  return text.length <= 1000 && INTEGER.test(text) ? BigInt(text) : text;
}

export function readBoolean(text: string): boolean | string {
  const word = text.toLowerCase();
  // "on" is what a ticked checkbox sends.
  if (word === 'true' || word === '1' || word === 'on') return true;
  return word === 'false' || word === '0' || word === 'off' ? false : text;
}

/** Reads ISO 8601 only. A time with no zone is UTC, so the server's own zone never matters. */
export function readDate(text: string): Date | string {
  const [, day, time = '00:00', zone = 'Z'] = ISO_DATE.exec(text) ?? [];
  if (day === undefined) return text;
  const date = new Date(`${day}T${time}${zone.toUpperCase()}`);
  // `Date` rolls 30 February over into March.
  const isReal = !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day);
  return isReal ? date : text;
}
