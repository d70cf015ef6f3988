// Rewrites the reports in this folder, one for each entry point. With --check, only compares them.
import fs from 'node:fs';
import path from 'node:path';
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';

const reports = import.meta.dirname;
const root = path.dirname(reports);
const scratch = path.join(reports, 'dist');
const fresh = path.join(scratch, 'reports');
const manifestFile = path.join(root, 'package.json');

const read = (file) => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined);
const reportsIn = (folder) => fs.readdirSync(folder).filter((name) => name.endsWith('.api.md'));

/** Emits from the sources, so that an old build cannot make a stale report look current. */
function emitDeclarations() {
  const { config } = ts.readConfigFile(path.join(root, 'tsconfig.build.json'), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const overrides = { outDir: scratch, emitDeclarationOnly: true };
  if (ts.createProgram(fileNames, { ...options, ...overrides }).emit().emitSkipped) {
    throw new Error('The declarations could not be emitted. Run: npm run typecheck');
  }
}

function entryPoints() {
  return Object.entries(JSON.parse(read(manifestFile)).exports)
    .filter(([, { types }]) => types?.startsWith('./dist/'))
    .map(([entry, { types }]) => ({
      name: entry === '.' ? 'index' : path.basename(entry),
      file: path.join(reports, types),
    }));
}

function configFor({ name, file }) {
  const compilerOptions = { module: 'node16', strict: true, skipLibCheck: true, types: ['node'] };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: manifestFile,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: file,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [file] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: fresh,
        reportTempFolder: scratch,
        // A tag's props are a promise too, though their type is not exported by name.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: {
          default: { logLevel: 'none' },
          'ae-unresolved-link': { logLevel: 'error' },
        },
      },
    },
  });
}

function extract(entries) {
  const additionalEntryPoints = entries.map(({ file }) => file);
  const compilerState = CompilerState.create(configFor(entries[0]), { additionalEntryPoints });
  const messageCallback = (message) => (message.handled = message.logLevel !== 'error');
  const options = { compilerState, localBuild: true, messageCallback };
  for (const entry of entries) {
    if (!Extractor.invoke(configFor(entry), options).succeeded) {
      throw new Error(`The API of "${entry.name}" could not be read.`);
    }
  }
}

function staleReports() {
  const names = new Set([...reportsIn(reports), ...reportsIn(fresh)]);
  return [...names].filter((n) => read(path.join(reports, n)) !== read(path.join(fresh, n)));
}

function rewrite(name) {
  const text = read(path.join(fresh, name));
  if (text === undefined) fs.rmSync(path.join(reports, name));
  else fs.writeFileSync(path.join(reports, name), text);
  console.log(`Updated api/${name}`);
}

try {
  fs.rmSync(scratch, { recursive: true, force: true });
  fs.mkdirSync(fresh, { recursive: true });
  emitDeclarations();
  extract(entryPoints());
  const stale = staleReports();
  if (!process.argv.includes('--check')) stale.forEach(rewrite);
  else if (stale.length > 0) {
    console.error(`The public API no longer matches ${stale.map((n) => `api/${n}`).join(', ')}.`);
    console.error('Run "npm run api" and review the difference: the API may only grow.');
    process.exitCode = 1;
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
