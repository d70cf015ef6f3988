import type { Place } from '../errors/place';
import { TagliatelleError } from '../errors/tagliatelle-error';

export interface Address {
  port: number;
  host: string;
}

/** Says in one line why the server cannot listen. It is no fault in the code, so it has no stack. */
export function listenError(cause: unknown, address: Address, place: Place): TagliatelleError {
  const [summary, fix] = explain(cause as NodeJS.ErrnoException, address);
  const error = new TagliatelleError({ code: 'TAG_LISTEN_FAILED', summary, fix, place, cause });
  error.message = `${error.code}: ${summary} ${fix}`;
  error.stack = `${error.name}: ${error.message}`;
  return error;
}

function explain(
  { code, message }: NodeJS.ErrnoException,
  { port, host }: Address,
): [summary: string, fix: string] {
  switch (code) {
    case 'EADDRINUSE':
      return [
        `Port ${port} on ${host} is already in use.`,
        'Stop the program that has it, or choose another port.',
      ];
    case 'EACCES':
      return [`This user may not listen on port ${port}.`, 'Choose a port from 1024 up.'];
    default:
      return [
        `The server cannot listen on ${host}:${port} (${message}).`,
        'Choose another port or host.',
      ];
  }
}
