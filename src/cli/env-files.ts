import fs from 'node:fs';
import { parseEnv } from 'node:util';
import { Mistake } from './mistake';

/** The environment with these files beneath it. As with Node's flag, a later file beats an earlier. */
export function environmentWith(files: string[]): NodeJS.ProcessEnv {
  return Object.assign({}, ...files.map(variablesIn), process.env) as NodeJS.ProcessEnv;
}

function variablesIn(file: string): object {
  try {
    return parseEnv(fs.readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason = code === 'ENOENT' ? 'does not exist' : `cannot be read (${message})`;
    throw new Mistake(`The --env-file ${file} ${reason}.`);
  }
}
