import { render, DB, Get, Provider, Server, type HandlerProps } from 'tagliatelle';
import { Database } from '../../work/posts.js';
import { Catalog } from '../../work/services.js';

const show = ({ params, catalog }: HandlerProps<{ id: string }>) => catalog.find(params.id);

void render(
  <Server>
    <DB provider={() => new Database()}>
      <Provider name="catalog" useClass={Catalog} inject={['db']}>
        <Get path="/posts/:id" handler={show} />
      </Provider>
    </DB>
  </Server>,
);
