// Node can require() these ES modules, which Fastify and its plugins depend on. jest cannot.
const ESM_ONLY = ['content-disposition', 'cookie', 'quick-lru', 'strip-json-comments'];

// These call import(), which jest only offers behind a flag.
const DYNAMIC_IMPORTERS = ['@fastify/cookie', 'mercurius'];

const transformed = [...ESM_ONLY, ...DYNAMIC_IMPORTERS].join('|');

module.exports = {
  testEnvironment: 'node',
  transform: {
    '\\.tsx?$': 'ts-jest',
    '/node_modules/.+\\.m?js$': require.resolve('./to-commonjs.js'),
  },
  // The look-ahead spans folders, as npm nests a package when two versions of it are installed.
  transformIgnorePatterns: [`^(?!.*/node_modules/(${transformed})/).*/node_modules/`],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'] },
};
