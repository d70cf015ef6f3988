import type { SendOptions } from '@fastify/static';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { nearestServer, noRoot, plainServer, rootsIn } from './choose-server';

type Options = SendOptions & { root?: string };

/** Gives replies the plugin's `sendFile` and `download`, each of which asks the nearest `Static`. */
export async function decorateReplies(fastify: FastifyInstance): Promise<void> {
  if (fastify.hasReplyDecorator('sendFile')) return;
  const plain = await plainServer();

  const send = (reply: FastifyReply, file: string, options: Options, saveAs?: string) => {
    const { root, ...own } = options;
    const server = nearestServer(reply);
    if (!root && !server?.roots.length)
      throw noRoot(saveAs ? 'reply.download()' : 'reply.sendFile()');
    const roots = root ? rootsIn(reply, root) : undefined;
    (server ?? plain).send(reply, file, { ...own, roots, saveAs });
    return reply;
  };

  fastify.decorateReply(
    'sendFile',
    function (this: FastifyReply, file: string, root?: string | Options, options?: Options) {
      if (typeof root === 'object') return send(this, file, root);
      return send(this, file, { ...options, root: root ?? options?.root });
    },
  );
  fastify.decorateReply(
    'download',
    function (this: FastifyReply, file: string, name?: string | Options, options: Options = {}) {
      if (typeof name === 'object') return send(this, file, name, file);
      return send(this, file, options, name ?? file);
    },
  );
}
