import fs from 'node:fs';
import path from 'node:path';
import { ERROR_CODES } from '../../src/errors/codes';

const root = path.join(__dirname, '../..');
const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');
const listed = [...ERROR_CODES].sort();

test('docs/errors.md has one row, with a meaning and a fix, for each code and no other', () => {
  const rows = read('docs/errors.md').matchAll(
    /^\| `(TAG_\w+)` +\| [^|\s][^|]*\| [^|\s][^|]*\|$/gm,
  );
  expect([...rows].map(([, code]) => code).sort()).toEqual(listed);
});

test('the source raises each listed code and no other', () => {
  const raised = fs
    .readdirSync(path.join(root, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => [
      ...read(path.join('src', file)).matchAll(/\b(?:code(?::| =)\s+|duplicates\()'(TAG_\w+)'/g),
    ])
    .map(([, code]) => code);
  expect([...new Set(raised)].sort()).toEqual(listed);
});
