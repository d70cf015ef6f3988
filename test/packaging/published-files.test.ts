import { run } from '../support/commands';
import { INSTALL_TIMEOUT, packedTarball } from '../support/packed';
import { checkout } from '../support/tarball';

jest.setTimeout(INSTALL_TIMEOUT);

async function inspect(command: string, ...args: string[]): Promise<string> {
  return (await run(command, [...args, await packedTarball()], { cwd: checkout })).stdout;
}

it('satisfies publint', async () => {
  expect(await inspect('publint', 'run', '--strict', '--level=warning')).toContain('All good');
});

it('has types for every entry point, under every module resolution', async () => {
  // The DefinitelyTyped look-up goes by name, and that name belongs to another project.
  expect(await inspect('attw', '--no-definitely-typed')).toContain('No problems found');
});

it('ships no sources, tests, databases or dependencies of ours', async () => {
  const files = (await inspect('tar', '-tzf')).trim().split('\n');
  expect(files).toEqual(expect.arrayContaining(['package/dist/index.js', 'package/LICENSE']));
  const unwanted = /^package\/(src|test|bench)\/|\/node_modules\/|\.(db|sqlite|tgz)$/;
  expect(files.filter((file) => unwanted.test(file))).toEqual([]);
});
