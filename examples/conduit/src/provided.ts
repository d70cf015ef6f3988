import type { ArticleEditor } from './articles/article-editor.js';
import type { Articles } from './articles/articles.js';
import type { Favorites } from './articles/favorites.js';
import type { Tags } from './articles/tags.js';
import type { Viewer } from './auth/viewer.js';
import type { CommentEditor } from './comments/comment-editor.js';
import type { Comments } from './comments/comments.js';
import type { Config } from './config.js';
import type { Database } from './database/tables.js';
import type { Follows } from './profiles/follows.js';
import type { Profiles } from './profiles/profiles.js';
import type { Accounts, SignedInUser } from './users/accounts.js';

declare module 'tagliatelle' {
  interface Provided {
    config: Config;
    db: Database;
    accounts: Accounts;

    // In routes/content
    viewer: Viewer;
    profiles: Profiles;
    articles: Articles;
    comments: Comments;
    tags: Tags;

    // In (signed-in)
    user: SignedInUser;

    // In (transaction)
    follows: Follows;
    favorites: Favorites;
    articleEditor: ArticleEditor;
    commentEditor: CommentEditor;
  }
}
