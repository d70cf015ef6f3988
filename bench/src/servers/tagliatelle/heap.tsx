import { once } from 'node:events';
import { createApp, Provider, type HandlerProps, type TagliatelleNode } from 'tagliatelle';
import { PostsApp } from './posts-app.js';
import { show } from './workload.js';

export const counts = { made: 0, disposed: 0, aborted: 0 };

class UnitOfWork {
  constructor() {
    counts.made++;
  }

  dispose(): void {
    counts.disposed++;
  }
}

// A client that means to abort waits for the interim response, so it always leaves mid-handler.
async function showAfterAbort(props: HandlerProps<{ id: string }>) {
  const { raw } = props.reply;
  raw.writeProcessing();
  await once(raw, 'close');
  if (!raw.writableEnded) counts.aborted++;
  return show(props);
}

function handler(props: HandlerProps<{ id: string }>) {
  if (!(props.unitOfWork instanceof UnitOfWork) || !props.posts) {
    throw new Error('A request-scoped service is missing.');
  }
  return props.headers['x-abort'] ? showAfterAbort(props) : show(props);
}

const inUnitOfWork = (route: TagliatelleNode) => (
  <Provider name="unitOfWork" useClass={UnitOfWork} scope="request">
    {route}
  </Provider>
);

export const build = () => createApp(<PostsApp handler={handler} around={inUnitOfWork} />);
