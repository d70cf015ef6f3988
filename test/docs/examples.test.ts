import { compileErrors } from './compile';
import { pageNames, parsePage, readPage } from './pages';

jest.setTimeout(120_000);

const examples = pageNames().flatMap((page) =>
  readPage(page).examples.map((example) => ({ page, ...example })),
);

it.each(examples)('compiles the example at $page:$line', (example) => {
  expect(compileErrors(example)).toEqual([]);
});

describe('the check itself', () => {
  const errorsOf = (...blocks: string[]) =>
    parsePage(blocks.map((code) => `~~~tsx\n${code}\n~~~\n`).join('')).examples.map(compileErrors);

  it('reads the README and the pages in subfolders', () => {
    expect(pageNames()).toEqual(
      expect.arrayContaining(['README.md', 'docs/integrations/views.md']),
    );
  });

  it('reports a wrong prop at its line in the page, and passes over a fragment', () => {
    const wrong = `import { Server } from 'tagliatelle';\n<Server bodyLimit={{}} />;`;
    expect(errorsOf('<Unknown />', wrong)).toEqual([[expect.stringMatching(/^line 6: Type/)]]);
  });

  it("keeps one example's Provided from the next", () => {
    const reads = (name: string) => `import type { HandlerProps } from 'tagliatelle';
      export const GET = (props: HandlerProps) => props.${name};`;
    const declares = (name: string) =>
      `declare module 'tagliatelle' { interface Provided { ${name}: string } }`;

    expect(errorsOf(reads('a') + declares('a'), reads('a') + declares('b'), reads('c'))).toEqual([
      [],
      [expect.stringContaining("Property 'a' does not exist")],
      [],
    ]);
  });
});
