import { File } from 'node:buffer';
import { createWriteStream, openAsBlob, rmSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';

const WHOLE = { recursive: true, force: true };

// The process may exit while a handler is still at work, as when shutdown runs out of time.
const folders = new Set<string>();

function removeAll(): void {
  for (const folder of folders) rmSync(folder, WHOLE);
}

/** One request's files on disk, in a private folder. Nothing that the client sent is in a path. */
export class Spool {
  private folder: string | undefined = undefined;
  private count = 0;

  async keep(chunks: AsyncIterable<Buffer>, name: string, type: string): Promise<File> {
    const file = path.join((this.folder ??= await makeFolder()), String(this.count++));
    const target = createWriteStream(file, { highWaterMark: 256 * 1024 });
    try {
      await pipeline(chunks, target);
    } finally {
      // A file that is still being opened would appear after its folder had been emptied.
      if (!target.closed) await new Promise<void>((resolve) => target.once('close', resolve));
    }
    const blob = await openAsBlob(file);
    if (blob.size !== target.bytesWritten) {
      throw new RangeError(
        `This version of Node cannot hold ${target.bytesWritten} bytes in a File.`,
      );
    }
    return new File([blob], name, { type });
  }

  async remove(): Promise<void> {
    if (this.folder === undefined) return;
    await rm(this.folder, WHOLE);
    folders.delete(this.folder);
    if (folders.size === 0) process.off('exit', removeAll);
  }
}

async function makeFolder(): Promise<string> {
  const folder = await mkdtemp(path.join(tmpdir(), 'tagliatelle-upload-'));
  if (folders.size === 0) process.on('exit', removeAll);
  folders.add(folder);
  return folder;
}
