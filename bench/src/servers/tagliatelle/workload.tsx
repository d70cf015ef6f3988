import { Body, Logger, Provider, render, Response, Status } from 'tagliatelle';
import type { HandlerProps, TagliatelleNode } from 'tagliatelle';
import { PostsApp, show } from './posts-app.js';

const showAsync = async ({ params, posts }: HandlerProps<{ id: string }>) => (
  <Response>
    <Status code={200} />
    <Body data={posts.show(params.id)} />
  </Response>
);

function neverUsed(): never {
  throw new Error('An unused provider was made.');
}

function beneathUnusedProviders(route: TagliatelleNode): TagliatelleNode {
  let tree = route;
  for (let index = 0; index < 100; index++) {
    tree = (
      <Provider name={`unused${index}`} useFactory={neverUsed} scope="request">
        {tree}
      </Provider>
    );
  }
  return tree;
}

const variant = process.argv[2] ?? 'sync';
const wrappers: Record<string, (route: TagliatelleNode) => TagliatelleNode> = {
  unused: beneathUnusedProviders,
  logger: (route) => <Logger>{route}</Logger>,
};

void render(
  <PostsApp handler={variant === 'async' ? showAsync : show} around={wrappers[variant]} />,
);
