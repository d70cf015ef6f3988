import { DB, Middleware, Providers, start, Task, type TaskProps } from 'tagliatelle';
import { INPUT, repeatTask } from '../../work/batches.js';
import { Database, type PostView } from '../../work/posts.js';
import { PostRepository, PostService, Viewer } from '../../work/services.js';

const app = await start(
  <DB provider={() => new Database()}>
    <Middleware use={({ input }) => ({ user: (input as typeof INPUT).user })} provides={['user']}>
      <Providers
        list={[
          { name: 'viewer', useClass: Viewer, inject: ['user'], scope: 'request' },
          {
            name: 'repository',
            useClass: PostRepository,
            inject: ['db', 'viewer'],
            scope: 'request',
          },
          { name: 'posts', useClass: PostService, inject: ['repository'], scope: 'request' },
        ]}
      >
        <Task
          name="show"
          handler={({ input, posts }: TaskProps<typeof INPUT>) => posts.show(input.id)}
        />
      </Providers>
    </Middleware>
  </DB>,
);

await repeatTask(() => app.run<PostView>('show', INPUT));
