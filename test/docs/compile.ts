import path from 'node:path';
import ts from 'typescript';
import { checkout } from '../support/folders';
import type { Example } from './pages';

const { config } = ts.readConfigFile(path.join(checkout, 'tsconfig.json'), ts.sys.readFile);

const options: ts.CompilerOptions = {
  ...ts.parseJsonConfigFileContent(config, ts.sys, checkout).options,
  // Plain `strict`, as in a user's project, and in whichever module system the example assumes.
  noUncheckedIndexedAccess: false,
  noImplicitOverride: false,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  configFilePath: path.join(checkout, 'tsconfig.json'),
};

const disk = ts.createCompilerHost(options);
const parsed = new Map<string, ts.SourceFile | undefined>();
const resolutions = ts.createModuleResolutionCache(checkout, disk.getCanonicalFileName, options);

function hostWith(example: string, code: string): ts.CompilerHost {
  return {
    ...disk,
    getModuleResolutionCache: () => resolutions,
    resolveModuleNameLiterals: (literals, importer, _reference, _options, source) =>
      literals.map((literal) => {
        const mode = ts.getModeForUsageLocation(source, literal, options);
        const { text } = literal;
        return ts.resolveModuleName(text, importer, options, disk, resolutions, undefined, mode);
      }),
    getSourceFile(file, version) {
      if (path.resolve(file) === example) return ts.createSourceFile(file, code, version);
      if (!parsed.has(file)) parsed.set(file, disk.getSourceFile(file, version));
      return parsed.get(file);
    },
  };
}

/**
 * An example's compile errors, each with its line in the page. Every example is a program of its
 * own, so what one declares reaches no other; only the parsed libraries are shared.
 */
export function compileErrors({ code, language, line }: Example): string[] {
  const file = path.join(checkout, `example.${language}`);
  const program = ts.createProgram([file], options, hostWith(file, code));
  const source = program.getSourceFile(file)!;
  const errors = [
    ...program.getOptionsDiagnostics(),
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
  ];
  return errors.map(({ start = 0, messageText }) => {
    const at = line + source.getLineAndCharacterOfPosition(start).line;
    return `line ${at}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
}
