import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import art from 'art-template';
import dot from 'dot';
import ejs from 'ejs';
import { Eta } from 'eta';
import handlebars from 'handlebars';
import { Liquid } from 'liquidjs';
import mustache from 'mustache';
import nunjucks from 'nunjucks';
import pug from 'pug';
import { Get } from 'tagliatelle';
import { View, Views } from 'tagliatelle/views';
import twig from 'twig';
import { startApp } from '../../support/apps';
import { folderOf } from '../static/folder';

dot.log = false;

const SOURCES = {
  ejs: '<p><%= name %></p>',
  njk: '<p>{{ name }}</p>',
  pug: 'p= name',
  hbs: '<p>{{name}}</p>',
  mustache: '<p>{{name}}</p>',
  twig: '<p>{{ name|e }}</p>',
  liquid: '<p>{{ name | escape }}</p>',
  dot: '<p>{{!it.name}}</p>',
  eta: '<p><%= it.name %></p>',
};

const root = folderOf({
  ...Object.fromEntries(Object.entries(SOURCES).map(([type, text]) => [`page.${type}`, text])),
  'page.art': '<p>{{name}}</p>',
  'page.edge': '<p>{{ name }}</p>',
  'broken.ejs': '<%= missing.value %>',
  'broken.njk': '{% if %}',
  'broken.pug': 'p= missing.value',
  'broken.hbs': '{{#if}}',
  'broken.mustache': '{{#open}}',
  'broken.twig': '{% nonsense %}',
  'broken.liquid': '{% nonsense %}',
  'broken.dot': '{{=it.missing.value}}',
  'broken.eta': '<%= it.missing.value %>',
  'failing.twig': '{{ name|nonsense }}',
  'child.twig': '{% extends "base.twig" %}{% block main %}{{ name|e }}{% endblock %}',
  'base.twig': '<p>{% block main %}{% endblock %}</p>',
  'layout.ejs': '<main><%- body %></main>',
  'layout.hbs': '<main>{{{body}}}</main>',
  'layout.dot': '<main>{{=it.body}}</main>',
  'layout.eta': '<main><%~ it.body %></main>',
});

const ENGINES = [
  ['ejs', { ejs }],
  ['njk', { nunjucks }],
  ['pug', { pug }],
  ['hbs', { handlebars }],
  ['mustache', { mustache }],
  ['twig', { twig }],
  ['liquid', { liquid: new Liquid({ root }) }],
  ['dot', { dot }],
  ['eta', { eta: new Eta() }],
] as const;

const ESCAPED = /^<p>Ada &(?:amp|#38); Bo<\/p>$/;
const data = { name: 'Ada & Bo' };

describe.each(ENGINES)('%s', (type, engine) => {
  async function render(template, props = {}) {
    const app = await startApp([
      <Views engine={engine} root={root} {...props} />,
      <Get path="/" handler={() => <View template={template} data={data} />} />,
    ]);
    return Object.assign(await app.inject('/'), { logs: app.logs });
  }

  test('renders a file', async () => {
    const { body, headers } = await render('page');
    expect(body).toMatch(ESCAPED);
    expect(headers['content-type']).toBe('text/html; charset=utf-8');
  });

  test('renders a raw template and a compiled one', async () => {
    expect((await render({ raw: SOURCES[type] })).body).toMatch(ESCAPED);
    expect((await render(({ name }) => `compiled ${name}`)).body).toBe('compiled Ada & Bo');
  });

  test.each(['broken', 'missing'])('a %s template is a logged 500 in JSON', async (template) => {
    const { statusCode, body, logs } = await render(template);
    expect([statusCode, body]).toEqual([500, '{"error":"Internal Server Error"}']);
    expect(logs).toHaveLength(1);
  });

  if (fs.existsSync(path.join(root, `layout.${type}`))) {
    test('wraps a page in the layout', async () => {
      const { body } = await render('page', { layout: 'layout' });
      expect(body).toMatch(/^<main><p>Ada .* Bo<\/p><\/main>$/);
    });
  }
});

test('twig inherits from a layout, and an error while it renders is a 500', async () => {
  const app = await startApp([
    <Views engine={{ twig }} root={root} />,
    <Get path="/:name" handler={({ params }) => <View template={params.name} data={data} />} />,
  ]);
  expect((await app.inject('/child')).body).toMatch(ESCAPED);
  expect((await app.inject('/failing')).statusCode).toBe(500);
  expect(app.logs[0].msg).toMatch(/nonsense/);
});

test('art-template works as a compiled function, with no Views', async () => {
  const page = art.compile(fs.readFileSync(path.join(root, 'page.art'), 'utf8'));
  const app = await startApp(<Get path="/" handler={() => <View template={page} data={data} />} />);
  const { body, headers } = await app.inject('/');
  expect(body).toMatch(ESCAPED);
  expect(headers['content-type']).toBe('text/html; charset=utf-8');
});

// edge.js is an ES module that jest cannot load.
test('edge renders a file and a raw template', async () => {
  const script = path.join(__dirname, 'render-edge.mjs');
  const { stdout } = await promisify(execFile)(process.execPath, [script, root]);
  expect(JSON.parse(stdout)).toEqual([
    [200, '<p>Ada &amp; Bo</p>'],
    [200, 'raw Ada &amp; Bo'],
    [500, '{"error":"Internal Server Error"}'],
  ]);
}, 120_000);
