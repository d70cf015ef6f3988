import { isRecord, type Issue, type Outcome } from './outcome';
import { readBoolean, readDate, readNumber } from './text-values';

// `ann+news@example.com`, sent unescaped.
const SPLIT_ADDRESS = /^[^\s@]+ [^\s@]+@\S+$/;

/** Adds the cause to each fault whose text looks right to the person who sent it. */
export function withTextHints(outcome: Outcome, fields: unknown): Outcome {
  if (!outcome.issues || !isRecord(fields)) return outcome;
  return { issues: outcome.issues.map((issue) => explain(issue, textAt(fields, issue.path))) };
}

function textAt(fields: Record<string, unknown>, path: string): unknown {
  const [, name = path, index = 0] = path in fields ? [] : (/^(.*)\.(\d+)$/.exec(path) ?? []);
  const value = fields[name];
  return Array.isArray(value) ? value[Number(index)] : value;
}

function explain(issue: Issue, text: unknown): Issue {
  const hint = typeof text === 'string' ? hintFor(text) : undefined;
  return hint ? { ...issue, message: `${issue.message} (${hint})` } : issue;
}

function hintFor(text: string): string | undefined {
  if (isReadable(text)) return undefined;
  if (/^[+-]?\d+$/.test(text)) return 'as a number, it is too long to hold exactly';
  if (!/\s/.test(text)) return undefined;
  const trimmed = text.trim();
  const last = text.lastIndexOf(' ');
  const withPlus = `${text.slice(0, last)}+${text.slice(last + 1)}`;
  return trimmed === '' || isReadable(trimmed) || isReadable(withPlus) || SPLIT_ADDRESS.test(text)
    ? 'it has a space in it; in a query or a form, "+" means a space and "%2B" a plus sign'
    : undefined;
}

function isReadable(text: string): boolean {
  return [readNumber, readBoolean, readDate].some((read) => read(text) !== text);
}
