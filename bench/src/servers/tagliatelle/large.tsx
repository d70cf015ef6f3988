import { render, Get, Providers, Server, type HandlerProps } from 'tagliatelle';
import { providerOf, routePath } from '../../work/large-app.js';

// The providers form a binary tree, whose last fifth is request-scoped.
function provider(index: number, count: number) {
  return {
    name: `service${index}`,
    scope: index < count * 0.8 ? ('singleton' as const) : ('request' as const),
    inject: index === 0 ? [] : [`service${Math.floor((index - 1) / 2)}`],
    useClass: class Service {
      readonly id = index;
      constructor(readonly parent?: unknown) {}
    },
  };
}

function route(index: number) {
  const name = `service${providerOf(index)}`;
  const handler = (props: HandlerProps) => ({ service: props[name].id });
  return <Get path={routePath(index)} handler={handler} />;
}

// Every provider is above every route, so work done for each such pair shows as quadratic growth.
function build(size?: string) {
  const routes = Number(size);
  const count = providerOf(routes - 1) + 1;
  return render(
    <Server>
      <Providers list={Array.from({ length: count }, (_, index) => provider(index, count))}>
        {Array.from({ length: routes }, (_, index) => route(index))}
      </Providers>
    </Server>,
  );
}

void build(process.argv[2]);
