import { Provider, type TagliatelleNode } from 'tagliatelle';
import { Viewer } from '../../auth/viewer.js';
import { Readers } from '../../readers.js';

export default function Content({ children }: { children: TagliatelleNode }) {
  return (
    <Provider name="viewer" useClass={Viewer}>
      <Readers>{children}</Readers>
    </Provider>
  );
}
