import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

interface Cost {
  N: number;
  r: number;
  p: number;
}

/** Salted scrypt hashes. Each records its cost, so old ones still verify when the cost is raised. */
export class Passwords {
  protected readonly cost: Cost = { N: 2 ** 14, r: 8, p: 5 };

  async hash(password: string): Promise<string> {
    const { N, r, p } = this.cost;
    const salt = randomBytes(16).toString('base64url');
    const key = await derive(password, salt, this.cost);
    return ['scrypt', N, r, p, salt, key.toString('base64url')].join(':');
  }

  /** With no hash it does the same work, so that an unknown email takes as long as a known one. */
  async verify(password: string, hash: string | undefined): Promise<boolean> {
    if (hash === undefined) return this.hash(password).then(() => false);
    const [, N, r, p, salt = '', key = ''] = hash.split(':');
    const derived = await derive(password, salt, { N: Number(N), r: Number(r), p: Number(p) });
    return timingSafeEqual(derived, Buffer.from(key, 'base64url'));
  }
}

function derive(password: string, salt: string, cost: Cost): Promise<Buffer> {
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they encode an accent.
    scrypt(password.normalize('NFKC'), salt, 32, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
