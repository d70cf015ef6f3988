const ts = require('typescript');

const compilerOptions = { module: 'commonjs', target: 'es2022', esModuleInterop: true };

/** A jest transformer for dependencies. Unlike ts-jest, it needs nothing of the user's tsconfig. */
module.exports = {
  process(source, _file, { supportsStaticESM }) {
    if (supportsStaticESM || !/\b(import|export)\b/.test(source)) return { code: source };
    return { code: ts.transpileModule(source, { compilerOptions, fileName: 'a.js' }).outputText };
  },
};
