import path from 'node:path';
import type plugin from '@fastify/static';
import type { FastifyStaticOptions, SendOptions } from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { HttpError, TagliatelleError } from '../../index';
import { captureReplyMethods, loadPeer } from '../seam';
import type { StaticProps } from './props';
import { isAtOrInside, isHeldBy, realLocation } from './roots';

export type PluginOptions = Omit<StaticProps, 'root' | 'spa'>;

export interface Sending extends SendOptions {
  /** In place of the server's own. */
  roots?: string[];
  /** The name to save the file under. */
  saveAs?: string;
}

/** One registration of the plugin. It sends no file from outside its roots. */
export interface FileServer {
  roots: string[];
  options: PluginOptions;
  send(reply: FastifyReply, file: string, sending?: Sending): void;
}

type Method = (this: FastifyReply, ...args: unknown[]) => unknown;

/** Registers the plugin in `scope`, which must be a context that nothing else uses. */
export async function createFileServer(
  scope: FastifyInstance,
  roots: string[],
  options: PluginOptions,
): Promise<FileServer> {
  const methods = captureReplyMethods<Method>(scope);
  const allowedPath = answeringAtOnce(options.allowedPath);
  await scope.register(loadPeer<typeof plugin>('Static', '@fastify/static'), {
    ...options,
    root: roots.length > 1 ? roots : roots[0],
    decorateReply: true,
    // The plugin only looks for an index of a folder with no trailing slash in a list of names.
    index: typeof options.index === 'string' ? [options.index] : options.index,
    onFile: confined(roots, options.onFile),
    setHeaders: loggingRejections(options.setHeaders),
    allowedPath: options.list ? listable(allowedPath) : allowedPath,
  } as FastifyStaticOptions);

  const send: FileServer['send'] = (reply, file, { roots: from = roots, saveAs, ...own } = {}) => {
    const all = { ...own, root: from, onFile: confined(from, own.onFile ?? options.onFile) };
    if (saveAs === undefined) methods.sendFile?.call(reply, file, all);
    else methods.download?.call(reply, file, savedName(saveAs, file), all);
  };
  return { roots, options, send };
}

/** The plugin would keep only what follows the last slash, and throws on half a character. */
function savedName(name: string, file: string): string {
  const whole = name === file ? path.basename(file) : name;
  return whole.replace(/[/\\]/g, '_').replace(/\p{Surrogate}/gu, '\uFFFD');
}

/** The plugin follows links wherever they lead. This sees the very file that it has chosen. */
function confined(roots: string[], onFile: Sending['onFile']): Sending['onFile'] {
  return async (file, stat) => {
    if (!(await isHeldBy(file, roots))) throw new HttpError(404);
    await onFile?.(file, stat);
  };
}

/** The plugin would take a promise for a yes, and serve the file. */
function answeringAtOnce(allowedPath: PluginOptions['allowedPath']): PluginOptions['allowedPath'] {
  if (!allowedPath) return undefined;
  return (...asked) => {
    const verdict: unknown = allowedPath(...asked);
    if (typeof (verdict as PromiseLike<unknown> | null)?.then !== 'function') return !!verdict;
    Promise.resolve(verdict).catch(() => undefined);
    throw new TagliatelleError({
      code: 'TAG_INVALID_RESULT',
      summary: 'The allowedPath of <Static> gave a promise, and has to answer at once.',
      fix: 'Return true or false. To wait for an answer, put a <Middleware> above the tag.',
    });
  };
}

/** The plugin ignores a promise, whose rejection would end the process. */
function loggingRejections(setHeaders: PluginOptions['setHeaders']): PluginOptions['setHeaders'] {
  if (typeof setHeaders !== 'function') return setHeaders;
  return (reply, ...rest) => {
    const result: unknown = setHeaders(reply, ...rest);
    if (!result) return;
    Promise.resolve(result === reply ? undefined : result).catch((err: unknown) =>
      reply.log.error({ err }, 'The setHeaders of <Static> failed'),
    );
  };
}

/** A folder's list is sent without a call of `onFile`. */
function listable(allowedPath: PluginOptions['allowedPath']): PluginOptions['allowedPath'] {
  return (name, root = '', request) =>
    isAtOrInside(realLocation(path.join(root, name)), realLocation(root)) &&
    (!allowedPath || allowedPath(name, root, request));
}
