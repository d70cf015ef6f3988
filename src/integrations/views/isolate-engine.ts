import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import type { FastifyViewOptions } from '@fastify/view';
import { engineName, type ViewsProps } from './props';

type EngineOptions = Pick<FastifyViewOptions, 'engine' | 'options'>;

interface Handlebars {
  default?: Handlebars;
  create?(): Handlebars;
  helpers: object;
  decorators: object;
  partials: object;
}

interface Twig {
  default?: Twig;
  twig(params: object): { renderAsync(data: object): PromiseLike<unknown> };
}

interface TwigData {
  settings?: { views?: string; 'twig options'?: object };
}

/** Calls `register` with an engine and options that share no state with another tag or app. */
export async function withOwnEngine(
  props: ViewsProps,
  register: (own: EngineOptions) => PromiseLike<unknown>,
): Promise<unknown> {
  const { engine } = props;
  // The plugin writes to its options.
  const options: { partials?: object; destination?: string } = { ...props.options };
  if (engineName(props) === 'handlebars' && options.partials) {
    const handlebars = withOwnPartials(await (engine.handlebars as Promise<Handlebars>));
    return register({ engine: { handlebars }, options });
  }
  if (engineName(props) === 'twig') {
    return register({ engine: { twig: throwing(await (engine.twig as Promise<Twig>)) }, options });
  }
  if (engineName(props) !== 'dot' || options.destination) return register({ engine, options });

  // Otherwise every doT compiles into one folder in node_modules, and loads all that it finds there.
  const destination = await fs.mkdtemp(path.join(os.tmpdir(), 'tagliatelle-dot-'));
  try {
    return await register({ engine, options: { ...options, destination } });
  } finally {
    await fs.rm(destination, { recursive: true, force: true });
  }
}

/** Handlebars keeps partials by name for the whole process. */
function withOwnPartials(module: Handlebars): Handlebars {
  const shared = module.default ?? module;
  const { helpers, decorators, partials } = shared;
  const own = shared.create?.();
  return own ? Object.assign(own, { helpers, decorators, partials: { ...partials } }) : shared;
}

/** Left to itself, twig prints a template's error and renders an empty page. */
function throwing(module: Twig): object {
  const compile = (params: object) => (module.default ?? module).twig({ ...params, rethrow: true });
  const renderFile = (
    file: string,
    data: TwigData,
    done: (...outcome: unknown[]) => void,
  ): void => {
    const { views: base, 'twig options': options } = data.settings ?? {};
    // Loaded in the background, a broken template would throw where nothing can catch it.
    compile({ ...options, base, path: file, async: false })
      .renderAsync(data)
      .then((html) => done(null, String(html)), done);
  };
  return { twig: compile, renderFile };
}
