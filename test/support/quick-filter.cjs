// Picks the files of `npm run test:quick`: those that start no other program and no compiler,
// themselves or through a helper. A new test needs no entry anywhere.
const fs = require('node:fs');
const path = require('node:path');

const SLOW = /^(?:(?:node:)?child_process|playwright-core|typescript)$/;
const IMPORT = /^(?:import|export) (?!type )(?:[\w\s{},*$]+ from )?'([^']+)';$/gm;

function resolve(importer, specifier) {
  const base = path.resolve(path.dirname(importer), specifier.replace(/\.js$/, ''));
  return ['.ts', '.tsx', '/index.ts'].map((ending) => base + ending).find(fs.existsSync);
}

function isQuick(test) {
  const source = path.resolve(__dirname, '../../src') + path.sep;
  const files = new Set([test]);
  for (const file of files) {
    for (const [, specifier] of fs.readFileSync(file, 'utf8').matchAll(IMPORT)) {
      if (SLOW.test(specifier)) return false;
      const helper = specifier.startsWith('.') && resolve(file, specifier);
      if (helper && !helper.startsWith(source)) files.add(helper);
    }
  }
  return true;
}

module.exports = (tests) => ({ filtered: tests.filter(isQuick) });
