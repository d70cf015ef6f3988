import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { checkout } from '../support/folders';

export interface Example {
  language: 'ts' | 'tsx';
  code: string;
  /** The page's line on which the code starts. */
  line: number;
}

export interface Page {
  examples: Example[];
  links: string[];
  anchors: Set<string>;
}

const markdown = new MarkdownIt({ html: true });

/** The README, the manual and the examples' READMEs, relative to the checkout. */
export function pageNames(): string[] {
  const list = (folder: string, recursive: boolean) =>
    fs
      .readdirSync(path.join(checkout, folder), { recursive, encoding: 'utf8' })
      .map((name) => path.join(folder, name));
  const readmes = ['.', 'bench', ...list('examples', false)].map((d) => path.join(d, 'README.md'));
  return [
    ...readmes.filter((name) => fs.existsSync(path.join(checkout, name))),
    ...list('docs', true).filter((name) => name.endsWith('.md')),
  ];
}

export function readPage(name: string): Page {
  return parsePage(fs.readFileSync(path.resolve(checkout, name), 'utf8'));
}

export function parsePage(text: string): Page {
  const page: Page = { examples: [], links: [], anchors: new Set() };
  const tokens = markdown.parse(text, {});
  for (const [index, token] of tokens.entries()) {
    const inline = token.children ?? [];
    if (token.type === 'fence') addExample(page, token.info, token.content, token.map![0] + 2);
    if (tokens[index - 1]?.type === 'heading_open') {
      addAnchor(page, inline.map(({ content }) => content).join(''));
    }
    for (const child of inline) {
      const target = child.attrGet('href') ?? child.attrGet('src');
      if (target !== null) page.links.push(String(target));
    }
  }
  return page;
}

/** A block is a complete example when it starts with `import`. Others are fragments. */
function addExample(page: Page, info: string, code: string, line: number): void {
  const language = info.trim().split(/\s/)[0]?.replace('typescript', 'ts');
  if ((language === 'ts' || language === 'tsx') && /^import\b/.test(code)) {
    page.examples.push({ language, code, line });
  }
}

/** Names a heading as GitHub does. */
function addAnchor({ anchors }: Page, heading: string): void {
  const slug = heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, '')
    .replaceAll(' ', '-');
  let anchor = slug;
  for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${slug}-${repeat}`;
  anchors.add(anchor);
}
