import { Providers, type TagliatelleNode } from 'tagliatelle';
import { Articles } from './articles/articles.js';
import { Tags } from './articles/tags.js';
import { Comments } from './comments/comments.js';
import { Profiles } from './profiles/profiles.js';

/** The services that need no signed-in user. They work on the nearest `db` above this tag. */
export function Readers({ children }: { children: TagliatelleNode }) {
  return (
    <Providers
      list={[
        { name: 'profiles', useClass: Profiles },
        { name: 'articles', useClass: Articles },
        { name: 'comments', useClass: Comments },
        { name: 'tags', useClass: Tags },
      ]}
    >
      {children}
    </Providers>
  );
}
