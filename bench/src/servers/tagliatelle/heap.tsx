import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Get, Provider, render, type HandlerProps, type TagliatelleNode } from 'tagliatelle';
import { PostsApp, show } from './posts-app.js';

const counts = { made: 0, disposed: 0, aborted: 0 };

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

async function readHeap() {
  // The pauses let closed sockets and finalizers release what they hold.
  for (let pass = 0; pass < 3; pass++) {
    await setTimeout(100);
    globalThis.gc!();
  }
  return { megabytes: process.memoryUsage().heapUsed / 1e6, counts };
}

const inUnitOfWork = (route: TagliatelleNode) => (
  <Provider name="unitOfWork" useClass={UnitOfWork} scope="request">
    {route}
    <Get path="/heap" handler={readHeap} />
  </Provider>
);

void render(<PostsApp handler={handler} around={inUnitOfWork} />);
