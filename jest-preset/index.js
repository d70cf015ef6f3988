// Node can require() these ES modules, which Fastify and its plugins depend on. jest cannot.
const ESM_ONLY = ['content-disposition', 'cookie', 'quick-lru', 'strip-json-comments'];

// These call import(), which jest only offers behind a flag.
const DYNAMIC_IMPORTERS = ['@fastify/cookie', 'mercurius'];

const transformed = [...ESM_ONLY, ...DYNAMIC_IMPORTERS].join('|');

exports.testEnvironment = 'node';

// Route files and plugins load when an app starts, so the first test pays for compiling them.
exports.testTimeout = 30_000;

exports.transform = {
  // useESM only takes effect for the files that jest is told to treat as ESM.
  '\\.tsx?$': ['ts-jest', { useESM: true }],
  '/node_modules/.+\\.m?js$': require.resolve('./to-commonjs.js'),
};

// The look-ahead spans folders, as npm nests a package when two versions of it are installed.
exports.transformIgnorePatterns = [`^(?!.*/node_modules/(${transformed})/).*/node_modules/`];

exports.moduleNameMapper = { '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1'] };
