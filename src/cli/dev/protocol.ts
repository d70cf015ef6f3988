export interface Address {
  port?: number;
  host?: string;
}

/** What the server's process tells the supervisor. */
export interface Report {
  /** Sent once it is listening. */
  serving?: { origin: string; port: number };
  routeFolders?: string[];
  /** Node and oxc send these two, as they do for `node --watch`. */
  'watch:require'?: (string | null)[];
  'watch:import'?: (string | null)[];
}

/** How long a server gets to close. Open connections must not hold up a restart for long. */
export const CLOSE_TIMEOUT = 3000;
