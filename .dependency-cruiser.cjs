// The folders of src/, in the order that work flows. docs/architecture.md says what each is for.
const ROWS = [
  ['jsx'],
  ['errors'],
  ['container', 'validation', 'logging'],
  ['plan'],
  ['pipeline'],
  ['http', 'tasks'],
  ['components'],
  ['app'],
  ['integrations'],
  ['testing', 'cli'],
];

const inFolders = (folders) => `^src/(${folders.join('|')})/`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });
// What `tagliatelle types` and `client` write. It holds only types, and may not exist yet.
const GENERATED = '^\\./(\\+types/|api\\.js$)';
const FASTIFY = 'node_modules/(fastify|fastify-plugin|@fastify/[^/]+|find-my-way)/';

const layout = ROWS.flatMap((row, index) =>
  row.map((folder) => {
    const others = ROWS.slice(index)
      .flat()
      .filter((other) => other !== folder);
    return rule(
      `${folder}-imports-only-earlier-rows`,
      { path: inFolders([folder]) },
      { path: inFolders(others) },
    );
  }),
);

module.exports = {
  forbidden: [
    rule('no-import-cycles', {}, { circular: true }),
    // An import that cannot be followed could hide a cycle.
    rule('no-unresolved-imports', {}, { couldNotResolve: true, path: '^\\.', pathNot: GENERATED }),
    ...layout,
    rule('every-folder-has-a-row', { path: '^src/[^/]+/', pathNot: inFolders(ROWS.flat()) }, {}),
    rule(
      'only-entry-points-import-the-index',
      { path: '^src/', pathNot: inFolders(ROWS.slice(-2).flat()) },
      { path: '^src/index\\.ts$' },
    ),
    rule('no-fastify', { path: inFolders(['container', 'pipeline', 'tasks']) }, { path: FASTIFY }),
    rule(
      'no-jsx-in-the-container',
      { path: inFolders(['container']) },
      { path: inFolders(['jsx']) },
    ),
    rule(
      'integrations-import-the-index-and-the-seam',
      { path: '^src/integrations/([^/]+)/', pathNot: '^src/integrations/seam/' },
      { path: '^src/', pathNot: '^src/(index\\.ts|integrations/seam/index\\.ts|integrations/$1/)' },
    ),
    rule(
      'the-seam-imports-no-integration',
      { path: '^src/integrations/seam/' },
      { path: '^src/integrations/(?!seam/)' },
    ),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^(dist|examples/[^/]+/(dist|src/\\.tagliatelle))/' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
