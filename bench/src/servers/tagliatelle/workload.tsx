import { Body, createApp, Provider, Response, Status } from 'tagliatelle';
import type { HandlerProps, TagliatelleNode } from 'tagliatelle';
import { PostsApp } from './posts-app.js';

export const show = ({ params, posts }: HandlerProps<{ id: string }>) => (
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

export const build = (variant?: string) =>
  createApp(
    <PostsApp handler={show} around={variant === 'unused' ? beneathUnusedProviders : undefined} />,
  );
