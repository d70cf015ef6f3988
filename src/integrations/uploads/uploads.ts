import { TagliatelleError } from '../../index';
import {
  is,
  missingPeers,
  stepTag,
  unreadUpload,
  walkAfter,
  type Exchange,
  type Step,
  type StepPlace,
  type Tag,
  type WithChildren,
} from '../seam';
import { loadPartReader } from './multipart-internals';
import { readForm, type Limits } from './read-form';

type UploadsProps = Partial<Limits>;

/** The upload would replace it, and the client could then choose a field that a layer had fixed. */
function refuseBodyFromAbove(exchange: Exchange, node: StepPlace['node']): void {
  const given = exchange.addition('body', node.depth)?.value;
  if (Object.keys(given ?? {}).length === 0) return;
  throw new TagliatelleError({
    code: 'TAG_INVALID_RESULT',
    summary: 'A layer set "body" before the upload was read, so what it set would be lost.',
    fix: 'Move that layer beneath <Uploads>, or have it leave a missing body alone.',
    place: node,
  });
}

function step(props: UploadsProps, { index, node, vantage }: StepPlace): Step {
  const { maxFileSize = 10 * 1024 * 1024, maxFiles = 10, maxFields = 1000 } = props;
  const limits = { maxFileSize, maxFiles, maxFields };
  const readParts = loadPartReader();
  return {
    index,
    run(run, sink) {
      const upload = unreadUpload(run, node);
      if (!upload) return true;
      const exchange = run as Exchange;
      exchange.reach(vantage);
      refuseBodyFromAbove(exchange, node);
      // An interceptor above may try again, and the body comes only once.
      upload.body ??= readForm(upload.payload, exchange, limits, readParts).then(
        (body) => (exchange.request.body = body),
      );
      const given = upload.body.then((body) => exchange.add('body', body, node.depth));
      return walkAfter(given, run, index + 1, sink);
    },
  };
}

/**
 * Reads multipart bodies for the routes beneath it, once the layers above have let a request by.
 * Files are `File`s in `body`, and are kept on disk until the request ends.
 */
export const Uploads: Tag<UploadsProps & WithChildren> = stepTag<UploadsProps>({
  name: 'Uploads',
  rules: {
    maxFileSize: { ...is.wholeNumber(1), expected: 'a whole number of bytes, 1 or more' },
    maxFiles: is.wholeNumber(0),
    maxFields: is.wholeNumber(0),
  },
  effect: 'reads a multipart body',
  readsUploads: true,
  check() {
    const faults = missingPeers('Uploads', ['@fastify/multipart']);
    if (faults.length > 0) throw new TagliatelleError(faults);
  },
  step,
});
