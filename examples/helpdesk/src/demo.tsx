// What `npm run helpdesk` runs: main.tsx with made-up settings and users.
import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { render, start } from 'tagliatelle';
import App from './app.js';
import { sign } from './signature.js';

async function seed() {
  const app = await start(<App />);
  const addUser = async (tenant: string, role: string) => {
    const email = `${role}@${tenant}.example`;
    return { tenant, email, password: await app.run('set-user', { tenant, email, role }) };
  };
  const users = [
    await addUser('acme', 'admin'),
    await addUser('acme', 'agent'),
    await addUser('acme', 'customer'),
    await addUser('globex', 'agent'),
  ];
  const key = String(await app.run('webhook-key', { tenant: 'acme' }));
  await app.close();
  return { users, key };
}

function forkWorker() {
  const worker = fork(path.join(__dirname, 'worker.js'));
  process.once('exit', () => worker.kill());
  process.env.WORK = 'false';
}

async function main() {
  if (process.env.NODE_ENV === 'production') throw new Error('In production, run main.js.');
  process.env.SECRET ??= randomBytes(32).toString('hex');
  process.env.TENANTS = 'acme,globex';

  const { users, key } = await seed();
  if (process.env.REDIS_URL) forkWorker();
  const { listeningOrigin: origin } = await render(<App />);

  const id = randomBytes(4).toString('hex');
  const mail = JSON.stringify({
    id,
    from: 'customer@acme.example',
    subject: 'The printer is on fire',
  });
  console.log(`
Sign in, with a password that lasts until the next start:

${users.map(({ tenant, email, password }) => `  ${origin}/t/${tenant}  ${email}  ${password}`).join('\n')}

Then mail acme a ticket, and watch it arrive there and not at globex:

  curl ${origin}/t/acme/inbox -H 'Content-Type: application/json' -H 'X-Signature: ${sign(key, mail)}' -d '${mail}'

The API is described at ${origin}/docs.
`);
}

void main();
