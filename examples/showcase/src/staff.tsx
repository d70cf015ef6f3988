import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { Halt, type HandlerProps } from 'tagliatelle';

/** STAFF_TOKEN, or a random token for this run. */
export function loadStaffToken(): string {
  if (process.env.STAFF_TOKEN) return process.env.STAFF_TOKEN;
  const token = randomBytes(24).toString('hex');
  console.log(`STAFF_TOKEN is not set. For this run:\n\n  export STAFF_TOKEN=${token}\n`);
  return token;
}

// timingSafeEqual needs inputs of one length.
const digest = (text: string) => createHash('sha256').update(text).digest();

export function requireStaff({ headers, staffToken }: HandlerProps) {
  if (timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${staffToken}`))) return;
  return <Halt message="Staff only" />;
}
