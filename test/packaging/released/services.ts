import { IsString, MinLength } from 'class-validator';
import { createToken, currentProps, Inject, Injectable, Optional } from 'tagliatelle';
import type { HandlerProps, MiddlewareFunction, Token } from 'tagliatelle';

export type Rows = Map<string, string>;

declare module 'tagliatelle' {
  interface Provided {
    db: Rows;
    dbs: { main: Rows };
    notes: Notes;
    alias: Notes;
    checks: string[];
    cart: Cart;
    user: string;
    // Later releases give these names a meaning of their own.
    signal: 'green';
    input: number;
    task: string[];
    rawBody: boolean;
  }
}

export const GREETING = createToken<string>('greeting');
export const MISSING: Token<string> = Symbol('missing');
export const disposed: string[] = [];

export class NoteInput {
  @IsString() @MinLength(1) text!: string;
}

@Injectable()
export class Notes {
  constructor(
    @Inject('db') readonly rows: Rows,
    @Optional() @Inject(MISSING) readonly missing?: string,
  ) {}

  save(id: string, text: string) {
    this.rows.set(id, text);
    return { id, text, by: currentProps().user };
  }
}

@Injectable({ scope: 'request' })
export class Cart {
  constructor(
    readonly notes: Notes,
    @Inject('user') readonly owner: string,
    @Inject('signal') readonly signal: 'green',
  ) {}

  dispose() {
    disposed.push(`cart of ${this.owner}`);
  }
}

export const requireUser = ({ headers }: HandlerProps) =>
  headers.from ? { user: headers.from } : false;

export const stamp: MiddlewareFunction = (_props, _request, reply) => {
  reply.header('x-stamp', 'yes');
};
