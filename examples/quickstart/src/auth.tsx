import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { Body, Headers, Response, Status } from 'tagliatelle';
import type { Props } from './+types/auth.js';

/** The token that writers must send: API_TOKEN, or a random one for this run. */
export function loadToken(): string {
  if (process.env.API_TOKEN) return process.env.API_TOKEN;
  const token = randomBytes(24).toString('hex');
  console.log(`API_TOKEN is not set. To write to this run:\n\n  export API_TOKEN=${token}\n`);
  return token;
}

// Digests have one length, so the time that a comparison takes says nothing about the token.
const digest = (text: string) => createHash('sha256').update(text).digest();

/** Middleware: returning nothing lets the request continue, and a response halts it. */
export function requireToken({ headers, apiToken }: Props<'requireToken'>) {
  if (timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${apiToken}`))) return;
  return (
    <Response>
      <Status code={401} />
      <Headers headers={{ 'WWW-Authenticate': 'Bearer' }} />
      <Body data={{ error: 'Send the API token as "Authorization: Bearer <token>"' }} />
    </Response>
  );
}
