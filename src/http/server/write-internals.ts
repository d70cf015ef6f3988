import { Socket } from 'node:net';

// How Node's sockets write. test/http/server/write-internals.test.tsx pins it.

type Writev = NonNullable<Socket['_writev']>;
type Chunks = Parameters<Writev>[0];
type Done = Parameters<Writev>[1];

const usual = Socket.prototype._writev as Writev;

/**
 * Node ends a response with an empty chunk, only to hear when the rest has gone. That sends every
 * text body down the path for several chunks, which is the slower one.
 */
export function skipEmptyLastChunk(socket: Socket): void {
  // Anyone may hand a server a stream of their own as a connection.
  if (socket._writev === usual) socket._writev = writeSingly;
}

function writeSingly(this: Socket, chunks: Chunks, done: Done): void {
  const first = chunks[0];
  if (first && chunks.length === 2 && chunks[1]?.chunk === '') {
    this._write(first.chunk, first.encoding, done);
  } else {
    usual.call(this, chunks, done);
  }
}
