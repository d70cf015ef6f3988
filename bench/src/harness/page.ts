import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { CHECKOUT } from './machine.js';

const PAGE = join(CHECKOUT, 'docs/performance.md');

/** Replaces what stands between each section's markers in the docs. */
export async function writePage(sections: Map<string, string>): Promise<void> {
  let page = readFileSync(PAGE, 'utf8');
  for (const [name, text] of sections) {
    const [open, close] = [`<!-- bench:${name} -->`, `<!-- /bench:${name} -->`];
    const [from, to] = [page.indexOf(open), page.indexOf(close)];
    if (from < 0 || to < from) throw new Error(`${PAGE} lacks ${open} and ${close}.`);
    page = `${page.slice(0, from)}${open}\n\n${text}\n\n${page.slice(to)}`;
  }
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
