import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

// These are part of the stored format. Other costs need another prefix than "scrypt1".
const COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 1024 * 1024 };

const derive = (password: string, salt: string) =>
  new Promise<Buffer>((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, COST, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });

export class Passwords {
  async hash(password: string) {
    const salt = randomBytes(16).toString('hex');
    return `scrypt1:${salt}:${(await derive(password, salt)).toString('hex')}`;
  }

  /** Takes as long with no hash, so that the time does not tell who has an account. */
  async matches(password: string, hash = '') {
    const [, salt = '', key = ''] = hash.split(':');
    const [given, stored] = [await derive(password, salt), Buffer.from(key, 'hex')];
    return given.length === stored.length && timingSafeEqual(given, stored);
  }
}
