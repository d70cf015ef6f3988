import { createSigner, createVerifier } from 'fast-jwt';
import { Inject, Injectable } from 'tagliatelle';
import { JWT_SECRET } from './jwt-secret.js';

@Injectable()
export class Tokens {
  private readonly sign: (claims: { sub: string }) => string;
  private readonly verify: (token: string) => { sub: string };

  constructor(@Inject(JWT_SECRET) key: string) {
    this.sign = createSigner({ key, algorithm: 'HS256', expiresIn: '14d' });
    this.verify = createVerifier({ key, algorithms: ['HS256'], requiredClaims: ['sub', 'exp'] });
  }

  issue(userId: string): string {
    return this.sign({ sub: userId });
  }

  /** The user's id, unless the token is malformed, expired or signed by someone else. */
  read(token: string): string | undefined {
    try {
      return this.verify(token).sub;
    } catch {
      return undefined;
    }
  }
}
