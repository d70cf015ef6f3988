const TENANTS = new Set(['acme', 'globex']);

export const findTenant = (header: unknown): string | undefined =>
  typeof header === 'string' && TENANTS.has(header) ? header : undefined;

let opened = 0;

/** Its number shows whether it was kept between requests. */
export class Connection {
  private readonly number = ++opened;

  constructor(private readonly tenant: string) {}

  describe(): { tenant: string; connection: number } {
    return { tenant: this.tenant, connection: this.number };
  }
}
