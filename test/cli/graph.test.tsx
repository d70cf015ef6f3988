import {
  createPlugin,
  Get,
  Group,
  Middleware,
  Provider,
  Providers,
  Server,
  Task,
  type TagliatelleNode,
} from 'tagliatelle';
import { renderPage } from '../../src/cli/page/page';
import { survey } from '../../src/cli/survey';
import { mermaidGraph } from '../../src/cli/reports/mermaid';
import { describeInBrowser, openPage } from '../support/browser';

jest.setTimeout(120_000);

const ok = () => 'ok';
const Admin = createPlugin<{ password: string }>('Admin', () => undefined);
const SECRET = 'hunter2';
const ODD_NAME = '</template><img src=x>"] & `b` %%{x}%% style:*';

const shop = (
  <Server>
    <Provider name="config" useValue={{ password: SECRET }}>
      <Get path="/health" handler={ok} />
      <Middleware name="auth" use={() => ({ user: SECRET })} provides={['user']}>
        <Providers
          list={[
            {
              name: 'cart',
              scope: 'request',
              useFactory: () => SECRET,
              inject: ['user', 'config'],
            },
            { name: 'key', useValue: SECRET },
          ]}
        >
          <Get path="/cart" handler={ok} />
        </Providers>
        <Group prefix="/admin">
          <Admin password={SECRET} />
        </Group>
      </Middleware>
    </Provider>
  </Server>
);

const faulty = (
  <Server>
    <Provider name={ODD_NAME} useFactory={ok} inject={['missing']}>
      <Middleware use={undefined as never}>
        <Get path="/" handler={ok} />
      </Middleware>
    </Provider>
    <Providers
      list={[
        { name: 'a', useExisting: 'b' },
        { name: 'b', useExisting: 'a' },
      ]}
    />
  </Server>
);

it('prints no value of a provider or a plugin', async () => {
  const app = await survey(shop);
  expect(mermaidGraph(app) + renderPage(app, 'shop')).not.toContain(SECRET);
});

describe('as Mermaid', () => {
  it('draws the tree, and an arrow from each provider to what it needs', async () => {
    expect(mermaidGraph(await survey(shop)).split('\n  ')).toEqual(
      expect.arrayContaining([
        'n1["Provider(config)<br>singleton"]',
        'n3{{"Middleware(auth)<br>adds user"}}',
        'n5["cart<br>request"]',
        'n1 --> n3',
        'n5 -.->|"user"| n3',
        'n5 -.->|"config"| n1',
        'n9[["Admin"]]',
        expect.stringContaining('only known once they run'),
      ]),
    );
  });

  it('keeps a name as text, and marks faults', async () => {
    const text = mermaidGraph(await survey(faulty));
    const [, label = ''] = /\["(Provider\(.*?\))<br>/.exec(text) ?? [];
    expect(label).not.toMatch(/["<>`%\]]|style/);
    expect(label.replace(/#(\d+);/g, (_all, code) => String.fromCodePoint(code))).toBe(
      `Provider(${ODD_NAME})`,
    );
    expect(text).toMatch(/TAG_CYCLE[^]*class n\d+,n\d+ fault/);
  });
});

describeInBrowser('as a page', () => {
  async function show(tree: TagliatelleNode) {
    const page = await openPage();
    const trouble: string[] = [];
    page.on('request', (request) => trouble.push(request.url()));
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('console', (message) => trouble.push(message.text()));
    await page.setContent(renderPage(await survey(tree), 'app'));
    const texts = (selector: string) =>
      page.locator(`${selector} >> visible=true`).allTextContents();
    return { page, trouble, texts };
  }

  it("highlights a picked route's layers and providers, and needs no network", async () => {
    const { page, trouble, texts } = await show(shop);
    await page.click('nav >> text=/cart');
    expect(await texts('.lit .name')).toEqual([
      'Server',
      'Provider(config)',
      'Middleware(auth)',
      'Providers(cart, key)',
      'cart',
      'key',
      'GET /cart',
    ]);
    expect(await texts('#details th')).toEqual(['log', 'config', 'user', 'cart', 'key']);
    expect(await page.locator('#arcs path').count()).toBe(2);

    await page.click('nav >> text=/health');
    expect(await texts('.lit .name')).toEqual(['Server', 'Provider(config)', 'GET /health']);
    expect(await texts('#plugins li')).toEqual(['Admin under /admin']);
    expect(trouble).toEqual([]);
  });

  it('shows a picked task with its schedule and its layers', async () => {
    const { page, trouble, texts } = await show(
      <Server>
        <Get path="/" handler={ok} />
        <Middleware name="audit" use={() => undefined}>
          <Task name="digest" cron="0 3 * * *" handler={ok} />
        </Middleware>
      </Server>,
    );
    await page.click('nav >> text=digest');
    expect(await texts('.lit .name')).toEqual(['Server', 'Middleware(audit)', 'Task(digest)']);
    expect(await texts('.lit .detail')).toEqual(['cron 0 3 * * *']);
    expect([await texts('#details ol a'), trouble]).toEqual([['Middleware(audit)', 'Handler'], []]);
  });

  it('marks each fault on its tag, and keeps names as text', async () => {
    const { page, trouble, texts } = await show(faulty);
    expect(await texts('.faulty .name')).toEqual(['Providers(a, b)', 'Middleware']);
    await page.click('nav button');
    expect(await texts('#details th')).toContain(ODD_NAME);
    expect(await texts('.name')).toContain(`Provider(${ODD_NAME})`);
    expect([await page.locator('img').count(), trouble]).toEqual([0, []]);
  });

  it("filters 200 routes, and shows only the picked one's path", async () => {
    const { page, texts } = await show(
      <Server>
        {Array.from({ length: 200 }, (_, n) => (
          <Middleware name={`guard${n}`} use={ok}>
            <Get path={`/items/${n}`} handler={ok} />
          </Middleware>
        ))}
      </Server>,
    );
    await page.fill('#filter', 'get 157');
    expect(await texts('nav .url')).toEqual(['/items/157']);
    await page.click('nav button >> visible=true');
    expect(await texts('.row .name')).toEqual(['Server', 'Middleware(guard157)', 'GET /items/157']);
  });
});
