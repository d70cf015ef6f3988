import fs from 'node:fs';
import path from 'node:path';
import { checkout } from '../support/folders';
import { pageNames, parsePage, readPage } from './pages';

function brokenLinks(page: string, links: string[]): string[] {
  return links.filter((link) => !/^[a-z]+:/.test(link) && !resolves(page, link));
}

function resolves(page: string, link: string): boolean {
  const [file, anchor] = link.split('#').map(decodeURIComponent);
  const target = path.join(checkout, file ? path.join(path.dirname(page), file) : page);
  if (!fs.existsSync(target)) return false;
  return !anchor || !target.endsWith('.md') || readPage(target).anchors.has(anchor);
}

it.each(pageNames())('finds the file and heading of every relative link in %s', (page) => {
  expect(brokenLinks(page, readPage(page).links)).toEqual([]);
});

it('lists every page of the manual in the README', () => {
  const manual = pageNames().filter((page) => page.startsWith('docs'));
  expect(readPage('README.md').links).toEqual(expect.arrayContaining(manual));
});

it('notices a missing file, image or heading', () => {
  const { links } = parsePage(
    '[a](README.md#notes-api) [b](#nowhere) ![c](gone.png) [d](src) [e](gone.md) `[f](code.md)`',
  );
  const broken = brokenLinks('examples/quickstart/README.md', links);
  expect(broken).toEqual(['#nowhere', 'gone.png', 'gone.md']);
});
