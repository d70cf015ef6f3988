import { Inject, Injectable, type HandlerProps } from 'tagliatelle';
import { Accounts, type SignedInUser } from '../users/accounts.js';

/** Whoever sent this request, signed in or not. */
@Injectable({ scope: 'request' })
export class Viewer {
  user: SignedInUser | undefined;
  hasBadToken = false;

  constructor(
    @Inject('request') private readonly request: HandlerProps['request'],
    private readonly accounts: Accounts,
  ) {}

  /** For queries. A stranger's id matches no row. */
  get id(): string {
    return this.user?.id ?? '';
  }

  // This is awaited at the provider's place in the tree, so before any transaction begins.
  async onInit(): Promise<void> {
    const [scheme = '', token] = this.request.headers.authorization?.split(/ +(.+)/) ?? [];
    if (!token || !/^(?:Token|Bearer)$/i.test(scheme)) return;
    this.user = await this.accounts.findByToken(token);
    this.hasBadToken = !this.user;
  }
}
