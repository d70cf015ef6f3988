import { createHmac, timingSafeEqual } from 'node:crypto';
import { Halt } from 'tagliatelle';
import type { Props } from './+types/signature.js';

export const sign = (key: string, data: string | Buffer) =>
  createHmac('sha256', key).update(data).digest('hex');

/** Each tenant's mail provider gets a key of its own. */
export const webhookKey = (secret: string, tenant: string) => sign(secret, `webhook ${tenant}`);

export function requireSignature({ env, tenant, headers, rawBody }: Props<'requireSignature'>) {
  const expected = Buffer.from(sign(webhookKey(env.SECRET, tenant), rawBody));
  const given = Buffer.from(String(headers['x-signature']));
  if (given.length === expected.length && timingSafeEqual(given, expected)) return;
  return <Halt code={401} message="Wrong signature" />;
}
