import path from 'node:path';
import ts from 'typescript';

const root = path.join(__dirname, '../..');
const { config } = ts.readConfigFile(path.join(root, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson(
  { ...config.compilerOptions, types: ['node'] },
  root,
);

// The two programs differ in one file, so each of the others is parsed once.
const host = ts.createCompilerHost(options);
const { getSourceFile } = host;
const parsed = new Map();
host.getSourceFile = (name, ...rest) => {
  if (!parsed.has(name)) parsed.set(name, getSourceFile(name, ...rest));
  return parsed.get(name);
};

// A line that must not compile is marked @ts-expect-error, which is an error itself if it does.
test.each([
  ['empty', ['undeclared.tsx']],
  ['declared', ['declared.tsx', 'inline.tsx', 'released.tsx']],
])(
  'with Provided %s, the right code compiles and the wrong code does not',
  (_state, fixtures) => {
    const files = ['parts.ts', 'common.tsx', ...fixtures].map((name) =>
      path.join(__dirname, 'fixtures', name),
    );
    const program = ts.createProgram(files, { ...options, pathsBasePath: root }, host);
    const diagnostics = files.flatMap((file) => {
      const source = program.getSourceFile(file);
      return [
        ...program.getSyntacticDiagnostics(source),
        ...program.getSemanticDiagnostics(source),
      ];
    });
    expect(ts.formatDiagnostics(diagnostics, host)).toBe('');
  },
  120_000,
);
