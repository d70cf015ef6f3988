import path from 'node:path';
import type { FastifyReply } from 'fastify';
import { HttpError, TagliatelleError } from '../../index';
import {
  checkProps,
  DelegatedBody,
  invalidProp,
  missingPeers,
  replyOf,
  responseTag,
} from '../seam';
import { nearestServer, noRoot, plainServer, rootsIn } from './choose-server';
import { type FileServer, type Sending } from './file-server';
import { SEND_FILE_RULES, type SendFileProps } from './props';
import { isHeldBy } from './roots';
import { onMiss } from './static-internals';

/** A response's body: a file, with its type, ETag and ranges. One that is not in the root is a 404. */
export const SendFile = responseTag<SendFileProps>('SendFile', async (props, draft, outlet) => {
  const reply = replyOf(outlet, 'SendFile');
  checkProps('<SendFile>', props, SEND_FILE_RULES);
  if (!('path' in props)) {
    throw new TagliatelleError(invalidProp('<SendFile> needs the prop "path".', 'Add it.'));
  }
  const { path: given, root, download, ...options } = props;
  const server = root === undefined ? nearestServer(reply) : await serverForOwnRoot();
  if (!server || (root === undefined && server.roots.length === 0)) throw noRoot('<SendFile>');

  const file = plainPath(given);
  const saveAs =
    download === true || download === '' || download === given ? file : download || undefined;
  const sending = {
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
    roots: root === undefined ? server.roots : rootsIn(reply, root),
    saveAs,
  };
  // Now, so that an interceptor above hears of the 404.
  if (!(await mayExist(file, sending, server))) throw new HttpError(404);
  draft.setBody(new DelegatedBody((to) => send(to, server, file, sending)));
});

let hasPeer = false;

/** Not the nearest `Static`: its cache headers and its dotfiles are meant for its own folder. */
function serverForOwnRoot(): Promise<FileServer> {
  const faults = hasPeer ? [] : missingPeers('SendFile', ['@fastify/static']);
  if (faults.length > 0) throw new TagliatelleError(faults);
  hasPeer = true;
  return plainServer();
}

function plainPath(given: unknown): string {
  if (typeof given !== 'string' || /[\0\p{Surrogate}]/u.test(given)) throw new HttpError(404);
  const segments = given.split(path.sep === '/' ? '/' : /[/\\]/);
  if (segments.includes('..') || segments.some((part) => part.includes('\\')))
    throw new HttpError(404);
  return segments.filter((part) => part !== '' && part !== '.').join('/') || '/';
}

async function mayExist(
  file: string,
  { roots = [], extensions }: Sending,
  { options }: FileServer,
): Promise<boolean> {
  const endings = [
    '',
    ...(extensions ?? options.extensions ?? []).map((extension) => `.${extension}`),
    ...(options.preCompressed ? ['.br', '.gz', '.deflate'] : []),
  ];
  const candidates = roots.flatMap((root) => endings.map((end) => path.join(root, file + end)));
  return (await Promise.all(candidates.map((each) => isHeldBy(each, roots)))).includes(true);
}

function send(reply: FastifyReply, server: FileServer, file: string, sending: Sending): void {
  onMiss(reply, () => void reply.send(new HttpError(404)));
  server.send(reply, file, {
    ...sending,
    // The plugin would write over what the response already says.
    ...(reply.hasHeader('content-type') && { contentType: false }),
    ...(reply.hasHeader('cache-control') && { cacheControl: false }),
    // An error page is sent whole, whatever the client has of the URL that failed.
    ...(reply.statusCode !== 200 && { etag: false, lastModified: false, acceptRanges: false }),
  });
}
