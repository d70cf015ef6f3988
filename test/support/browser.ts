import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type Page } from 'playwright-core';

// Without these, Chromium calls out to the network at every start.
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
  .find((file) => existsSync(file));

const isSkipped = !executablePath && process.env.REQUIRE_CHROMIUM !== '1';
if (isSkipped) {
  process.stderr.write(
    'Skipping browser tests: chromium is not on PATH. REQUIRE_CHROMIUM=1 makes that a failure.\n',
  );
}

/** `describe`, for tests that need Chromium. */
export const describeInBrowser = isSkipped ? describe.skip : describe;

let browser: Promise<Browser> | undefined;

afterAll(async () => {
  await (await browser?.catch(() => undefined))?.close();
}, 60_000);

/** Opens a blank page with cookies and storage of its own. The browser ends with the test file. */
export async function openPage(): Promise<Page> {
  if (!executablePath) throw new Error('REQUIRE_CHROMIUM=1, but chromium is not on PATH.');
  browser ??= chromium.launch({ executablePath, headless: true, args: FLAGS });
  return (await browser).newPage();
}
