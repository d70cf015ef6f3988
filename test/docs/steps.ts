import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { checkout } from '../support/folders';

export interface Block {
  language: string;
  text: string;
}

export interface Step {
  title: string;
  blocks: Block[];
}

/** A page's code blocks, by the heading that they stand beneath. */
export function stepsOf(name: string): Step[] {
  const page = fs.readFileSync(path.join(checkout, name), 'utf8');
  const tokens = new MarkdownIt().parse(page, {});
  const steps: Step[] = [];
  for (const [index, { type, info, content }] of tokens.entries()) {
    if (type === 'heading_open') {
      steps.push({ title: tokens[index + 1]!.content, blocks: [] });
    }
    if (type === 'fence') steps.at(-1)!.blocks.push({ language: info, text: content });
  }
  return steps.filter(({ blocks }) => blocks.length > 0);
}

/** The file that a block's first line names, and the rest of the block. */
export function fileOf({ text }: Block): [name: string, body: string] {
  const [, name, body] = /^ ?\/\/ (\S+)\n(.*)$/s.exec(text) ?? [];
  if (!name || !body) throw new Error(`This block names no file:\n${text}`);
  return [name, body];
}

/** Applies a diff whose hunks are parted by `@@`. Each has to fit in exactly one place. */
export function patched(source: string, diff: string): string {
  return diff.split('@@\n').reduce((text, hunk) => {
    const without = (lines: RegExp) => hunk.replace(lines, '').replace(/^[ +-]/gm, '');
    const parts = text.split(without(/^\+.*\n/gm));
    if (parts.length !== 2) throw new Error(`This fits in ${parts.length - 1} places:\n${hunk}`);
    return parts.join(without(/^-.*\n/gm));
  }, source);
}

/** Each command of a console block, with a pattern for all that it prints. `…` is any lines. */
export function commandsOf({ text }: Block): { command: string; prints: RegExp }[] {
  const entries = text.split(/^\$ /m).slice(1);
  return entries.map((entry) => {
    const [command, ...lines] = entry.trimEnd().split('\n');
    const literal = lines.join('\n').replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
    return { command: command!, prints: new RegExp(`^${literal.replaceAll('…', '[^]*')}\\s*$`) };
  });
}
