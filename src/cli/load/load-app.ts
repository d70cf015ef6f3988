import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { describeValue } from '../../errors/describe-value';
import { displayFile } from '../../errors/place';
import { element, isElement, type Component, type TagliatelleElement } from '../../jsx/element';
import { isCommonJs } from '../../plan/folders/load-module';
import { Mistake } from '../mistake';
import { thrownAt } from '../terminal';
import { installCommonJsHook } from './commonjs-hook';

// It has no types, and a variable keeps the compiler from looking for them.
const TYPESCRIPT_LOADER = '@oxc-node/core/register';

/** Gives the app's element. Its route files follow it into whichever module system loads it. */
export async function loadApp(file: string): Promise<TagliatelleElement> {
  await import(TYPESCRIPT_LOADER);
  installCommonJsHook();

  let app: unknown;
  try {
    app = await defaultExportOf(file);
  } catch (error) {
    throw new Mistake(`${displayFile(file)} failed to load: ${reasonOf(error)}`);
  }
  if (isElement(app)) return app;
  if (typeof app === 'function') return element(app as Component, {}, undefined);
  const found = app === undefined ? 'has no default export' : `exports ${describeValue(app)}`;
  throw new Mistake(
    `${displayFile(file)} ${found}. Export the app's component: export default function App() { … }`,
  );
}

async function defaultExportOf(file: string): Promise<unknown> {
  if (!isCommonJs(file)) return Object(await import(pathToFileURL(file).href)).default;
  const loaded: unknown = createRequire(file)(file);
  return typeof loaded === 'function' || isElement(loaded) ? loaded : Object(loaded).default;
}

function reasonOf(error: unknown): string {
  const { message } = Object(error) as { message?: unknown };
  const text = String(message ?? error).replace(/\nRequire stack:[^]*/, '');
  if (/\breact\/jsx|\bReact is not defined/.test(text)) {
    return 'its JSX was compiled for React. Set "jsx": "react-jsx" and "jsxImportSource": "tagliatelle" in a tsconfig.json that includes it.';
  }
  const place = text.includes('\n') ? undefined : thrownAt(error);
  return place ? `${text} (${place})` : text;
}
