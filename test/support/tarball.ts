import fs from 'node:fs';
import path from 'node:path';
import { extract } from 'tar';
import { cached } from './cache';
import { run } from './commands';
import { checkout, temporaryFolder } from './folders';

export { checkout, temporaryFolder };

/** What a commit of the working tree would hold, less the folders that no package can need. */
async function sourceFiles(): Promise<string[]> {
  const list = ['ls-files', '-z', '--cached', '--others', '--exclude-standard', '--deduplicate'];
  const unneeded = [':!test', ':!bench', ':!docs', ':!api'];
  const { stdout } = await run('git', [...list, ...unneeded], { cwd: checkout });
  const files = stdout.split('\0').filter(Boolean);
  return files.filter((file) => fs.existsSync(path.join(checkout, file))).sort();
}

/** Copies the working tree to a temporary folder, with nothing built or installed. */
export async function copySources(): Promise<string> {
  const copy = temporaryFolder();
  for (const file of await sourceFiles()) {
    fs.cpSync(path.join(checkout, file), path.join(copy, file));
  }
  // Types are checked elsewhere; a type error should not fail every packaging test as well.
  const configFile = path.join(copy, 'tsconfig.build.json');
  const config = JSON.parse(fs.readFileSync(configFile, 'utf8'));
  config.compilerOptions.noCheck = true;
  fs.writeFileSync(configFile, JSON.stringify(config));
  return copy;
}

async function pack(tarball: string): Promise<void> {
  const cwd = await copySources();
  try {
    fs.symlinkSync(path.join(checkout, 'node_modules'), path.join(cwd, 'node_modules'), 'junction');
    const { stdout } = await run('npm', ['pack', '--loglevel=error'], { cwd });
    const name = stdout.trim().split('\n').at(-1) ?? '';
    fs.copyFileSync(path.join(cwd, name), tarball);
  } finally {
    fs.rmSync(cwd, { recursive: true, force: true });
  }
}

/** The path of the working tree's `npm pack`. It is made once, however many workers ask. */
export async function packedTarball(): Promise<string> {
  const read = (file: string) => [file, fs.readFileSync(path.join(checkout, file))];
  return cached('tagliatelle.tgz', (await sourceFiles()).flatMap(read), pack);
}

/** Writes the package's files into `dir`, without its dependencies. */
export async function unpackInto(dir: string): Promise<void> {
  fs.mkdirSync(dir, { recursive: true });
  await extract({ file: await packedTarball(), cwd: dir, strip: 1 });
}
