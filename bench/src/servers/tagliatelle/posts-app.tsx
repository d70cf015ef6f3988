import { Body, DB, Err, Get, Middleware, Provider, Response, Server, Status } from 'tagliatelle';
import type { Handler, HandlerProps, TagliatelleNode } from 'tagliatelle';
import { Database, findUser } from '../../work/posts.js';
import { PostRepository, PostService, Viewer } from '../../work/services.js';

export const openDatabase = () => new Database();

function requireAuth({ headers }: HandlerProps) {
  const user = findUser(headers.authorization);
  return user ? { user } : <Err code={401} message="Unauthorized" />;
}

export const show = ({ params, posts }: HandlerProps<{ id: string }>) => (
  <Response>
    <Status code={200} />
    <Body data={posts.show(params.id)} />
  </Response>
);

interface PostsAppProps {
  handler: Handler<{ id: string }>;
  /** Puts further tags between the services and the route. */
  around?: (route: TagliatelleNode) => TagliatelleNode;
}

/** The workload's tree: auth, a singleton database and a chain of three request-scoped services. */
export function PostsApp({ handler, around = (route) => route }: PostsAppProps) {
  return (
    <Server>
      <DB provider={openDatabase}>
        <Middleware use={requireAuth} provides={['user']}>
          <Provider name="viewer" useClass={Viewer} inject={['user']} scope="request">
            <Provider
              name="repository"
              useClass={PostRepository}
              inject={['db', 'viewer']}
              scope="request"
            >
              <Provider name="posts" useClass={PostService} inject={['repository']} scope="request">
                {around(<Get path="/posts/:id" handler={handler} />)}
              </Provider>
            </Provider>
          </Provider>
        </Middleware>
      </DB>
    </Server>
  );
}
