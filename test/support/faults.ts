import { h, Providers, Server, type TagliatelleNode } from 'tagliatelle';
import { startupError } from './apps';

/** The lines of an error's message, without the files and lines that it names. */
export function linesOf({ message }: { message: string }): string[] {
  return message
    .split('\n')
    .filter((line) => line !== '' && !line.startsWith('  in '))
    .map((line) => line.trim().replace(/ \(\S+\.tsx:\d+\)/g, ''));
}

/** The lines with which `children` refuse to start under a `Server`. */
export async function refusalOf(children: TagliatelleNode): Promise<string[]> {
  return linesOf(await startupError(h(Server, {}, children)));
}

export function refusalOfList(list: unknown[]): Promise<string[]> {
  return refusalOf(h(Providers as never, { list }));
}

/** What `work` rejects with. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export function rejectionOf(work: Promise<unknown>): Promise<any> {
  return work.then(
    () => Promise.reject(new Error('It succeeded.')),
    (error: unknown) => error,
  );
}

/** The lines of what `work` throws. */
export function thrownBy(work: () => unknown): string[] {
  try {
    work();
  } catch (error) {
    return linesOf(error as Error);
  }
  throw new Error('It did not throw.');
}
