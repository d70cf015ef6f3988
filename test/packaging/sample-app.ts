import type { Files } from '../support/packed';

export type ModuleType = 'commonjs' | 'module';

export function tsconfig(compilerOptions: object = {}, include = ['src']): object {
  return {
    compilerOptions: {
      target: 'es2022',
      module: 'node16',
      types: ['node'],
      strict: true,
      isolatedModules: true,
      skipLibCheck: true,
      jsx: 'react-jsx',
      jsxImportSource: 'tagliatelle',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      rootDir: '.',
      outDir: 'dist',
      ...compilerOptions,
    },
    include,
  };
}

/**
 * A user's app. Its tree, its `_config` and its route all import the same classes, so it answers
 * only when route files load through the module system that loaded the rest.
 */
export function sampleApp(type: ModuleType, extension = '.js'): Files {
  return {
    'package.json': { name: 'sample', private: true, type },
    'tsconfig.json': tsconfig(),
    'src/services.ts': `
      import { Inject, Injectable } from 'tagliatelle';

      export class Words {
        hello() { return 'Hello'; }
      }

      @Injectable()
      export class Greeter {
        constructor(@Inject(Words) private readonly words: Words) {}
        greet(name: string) { return this.words.hello() + ', ' + name; }
      }`,
    'src/guard.ts': `
      import type { HandlerProps } from 'tagliatelle';

      export const guard = ({ headers }: HandlerProps) =>
        headers.authorization === 'open sesame' ? undefined : false;`,
    'src/app.tsx': `
      import { Provider, Routes, Server } from 'tagliatelle';
      import { Words } from './services${extension}';

      export const App = ({ root }: { root?: string }) => (
        <Server root={root}>
          <Provider useClass={Words}>
            <Routes dir="./routes" />
          </Provider>
        </Server>
      );`,
    'src/routes/greet/_config.tsx': `
      import { Middleware, Provider, type TagliatelleNode } from 'tagliatelle';
      import { guard } from '../../guard${extension}';
      import { Greeter } from '../../services${extension}';

      export default ({ children }: { children: TagliatelleNode }) => (
        <Middleware use={guard}>
          <Provider useClass={Greeter} scope="request">{children}</Provider>
        </Middleware>
      );`,
    'src/routes/greet/[name].tsx': `
      import { Body, Response, type HandlerProps } from 'tagliatelle';
      import { Greeter } from '../../services${extension}';

      export const GET = ({ container, params }: HandlerProps<{ name: string }>) => (
        <Response>
          <Body data={{ text: container.resolve(Greeter).greet(params.name) }} />
        </Response>
      );`,
    'src/main.tsx': `
      import { render } from 'tagliatelle';
      import { App } from './app${extension}';

      void render(<App />).then(async (app) => {
        const url = app.listeningOrigin + '/greet/Ada';
        const stranger = await fetch(url);
        const member = await fetch(url, { headers: { authorization: 'open sesame' } });
        console.log(JSON.stringify([stranger.status, await member.json()]));
        await app.close();
      });`,
  };
}

/** What the sample's `main` prints: a stranger's status, then a member's greeting. */
export const SAMPLE_OUTPUT = '[403,{"text":"Hello, Ada"}]\n';

/** Any free port, on loopback. */
export const LOOPBACK = { HOST: '127.0.0.1', PORT: '0' };
