// What a route file names as a method's config, as in `export const PUT_CONFIG = Writing`.
import { Group, Interceptor, Middleware, Providers, type TagliatelleNode } from 'tagliatelle';
import { ArticleEditor } from './articles/article-editor.js';
import { Favorites } from './articles/favorites.js';
import { refuseBadToken, requireUser } from './auth/guards.js';
import { CommentEditor } from './comments/comment-editor.js';
import { inTransaction } from './database/transaction.js';
import { unauthorized } from './http/shapes.js';
import { Follows } from './profiles/follows.js';

type Around = { children: TagliatelleNode };

/** Anyone may call, but a token has to be good. */
export const OptionalAuth = ({ children }: Around) => (
  <Middleware use={refuseBadToken}>
    <Group schema={{ security: [{}, { Token: [] }], response: { 401: unauthorized } }}>
      {children}
    </Group>
  </Middleware>
);

/** Only a user may call, and the handler gets `user`. */
export const SignedIn = ({ children }: Around) => (
  <Middleware use={requireUser} provides={['user']}>
    <Group schema={{ security: [{ Token: [] }], response: { 401: unauthorized } }}>
      {children}
    </Group>
  </Middleware>
);

/**
 * A user's request in one transaction, with the services that write. Through `rebinds`, the
 * services from routes/content/_config.tsx get the transaction too, though they stand above it.
 */
export const Writing = ({ children }: Around) => (
  <SignedIn>
    <Interceptor use={inTransaction} rebinds={['db']}>
      <Providers
        list={[
          { name: 'articleEditor', useClass: ArticleEditor },
          { name: 'commentEditor', useClass: CommentEditor },
          { name: 'favorites', useClass: Favorites },
          { name: 'follows', useClass: Follows },
        ]}
      >
        {children}
      </Providers>
    </Interceptor>
  </SignedIn>
);
