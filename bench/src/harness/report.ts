export interface Target {
  text: string;
  isMet(value: number): boolean;
}

const bound =
  (words: string, holds: (value: number, limit: number) => boolean) =>
  (limit: number, unit = ''): Target => ({
    text: `${words} ${limit.toFixed(unit ? 0 : 2)}${unit}`,
    isMet: (value) => holds(value, limit),
  });

export const atLeast = bound('at least', (value, limit) => value >= limit);
export const atMost = bound('at most', (value, limit) => value <= limit);
export const above = bound('above', (value, limit) => value > limit);
export const below = bound('below', (value, limit) => value < limit);

export const withinNoise: Target = {
  text: '0.95 to 1.05',
  isMet: (value) => value >= 0.95 && value <= 1.05,
};

/** A line of the report, with a sample for each round. No samples means no conclusion. */
export interface Row {
  measure: string;
  target?: Target;
  samples: number[];
  unit?: string;
  detail: string;
}

export function median(samples: number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

export const whole = (value: number): string => Math.round(value).toLocaleString('en-US');

export function markdownTable(head: string[], rows: string[][]): string {
  const widths = head.map((title, column) =>
    Math.max(3, title.length, ...rows.map((cells) => cells[column]!.length)),
  );
  return [head, widths.map((width) => '-'.repeat(width)), ...rows]
    .map((cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column]!)).join(' | ')} |`)
    .join('\n');
}

function cellsOf({ measure, target, samples, unit = '', detail }: Row): string[] {
  if (samples.length === 0) return [measure, target?.text ?? '', '', '', 'unknown', detail];
  const value = median(samples);
  const spread = [Math.min(...samples), Math.max(...samples)].map((end) => end.toFixed(2));
  return [
    measure,
    target?.text ?? '',
    value.toFixed(3) + unit,
    samples.length > 1 ? spread.join(' to ') : '',
    target ? (target.isMet(value) ? 'yes' : 'no') : '',
    detail,
  ];
}

export function resultTable(rows: Row[]): string {
  const head = ['Measure', 'Target', 'Measured', 'Spread', 'Met', 'Detail'];
  return markdownTable(head, rows.map(cellsOf));
}
