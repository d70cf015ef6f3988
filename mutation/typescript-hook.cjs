// Lets require() load the TypeScript in the working folder, with the names that jest.config.ts maps.
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');

const root = process.cwd();
const cache = path.join(__dirname, 'output', 'compiled');
const config = fs.readFileSync(path.join(root, 'tsconfig.json'), 'utf8');
const { compilerOptions } = JSON.parse(config);
const { version } = require('typescript/package.json');

function compile(fileName) {
  const source = fs.readFileSync(fileName, 'utf8');
  const digest = createHash('sha256').update(version + config + source);
  const kept = path.join(cache, digest.digest('hex'));
  if (fs.existsSync(kept)) return fs.readFileSync(kept, 'utf8');
  const { outputText } = require('typescript').transpileModule(source, {
    fileName,
    compilerOptions: { ...compilerOptions, module: 'commonjs', sourceMap: false },
  });
  fs.mkdirSync(cache, { recursive: true });
  fs.writeFileSync(kept, outputText);
  return outputText;
}

function mapped(request) {
  const [, entry] = /^tagliatelle\/(.+)$/.exec(request) ?? [];
  const { paths } = compilerOptions;
  const target = paths[request]?.[0] ?? (entry && paths['tagliatelle/*'][0].replace('*', entry));
  return target ? path.join(root, target) : request;
}

const resolve = Module._resolveFilename;
Module._resolveFilename = (request, ...rest) => {
  const file = resolve(mapped(request), ...rest);
  // After a stat of a pipe, Node may leave a link unresolved, and so load a package twice.
  return path.isAbsolute(file) ? fs.realpathSync.native(file) : file;
};
require.extensions['.ts'] = require.extensions['.tsx'] = (module, file) =>
  module._compile(compile(file), file);

/** Makes the next require() of each file that `isStale` run it again. It is asked with `src/…`. */
exports.forget = (isStale) => {
  for (const file of Object.keys(require.cache)) {
    if (!file.startsWith(root + path.sep)) continue;
    if (isStale(file.slice(root.length + 1).replaceAll(path.sep, '/'))) delete require.cache[file];
  }
  module.parent.children.length = 0;
};
