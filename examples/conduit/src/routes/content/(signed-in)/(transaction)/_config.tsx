import { Interceptor, Providers, type TagliatelleNode } from 'tagliatelle';
import { ArticleEditor } from '../../../../articles/article-editor.js';
import { Favorites } from '../../../../articles/favorites.js';
import { CommentEditor } from '../../../../comments/comment-editor.js';
import { inTransaction } from '../../../../database/transaction.js';
import { Follows } from '../../../../profiles/follows.js';
import { Readers } from '../../../../readers.js';

// A provider's dependencies resolve at its own position. Readers appears again here so that its
// services get the transaction, and see what this request has written.
export default function Transaction({ children }: { children: TagliatelleNode }) {
  return (
    <Interceptor use={inTransaction} provides={['db']}>
      <Readers>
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
      </Readers>
    </Interceptor>
  );
}
