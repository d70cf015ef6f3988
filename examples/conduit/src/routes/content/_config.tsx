import { Providers, type TagliatelleNode } from 'tagliatelle';
import { Articles } from '../../articles/articles.js';
import { Tags } from '../../articles/tags.js';
import { Viewer } from '../../auth/viewer.js';
import { Comments } from '../../comments/comments.js';
import { Profiles } from '../../profiles/profiles.js';

/** The services that live for one request, and need no signed-in user. */
export default function Content({ children }: { children: TagliatelleNode }) {
  return (
    <Providers
      list={[
        { name: 'viewer', useClass: Viewer },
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
