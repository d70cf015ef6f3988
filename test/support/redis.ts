import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';

const isInstalled = spawnSync('redis-server', ['--version']).status === 0;

/** `describe`, for tests that need redis-server. Without it they skip, unless REQUIRE_REDIS=1. */
export function describeWithRedis(name: string, tests: () => void): void {
  if (isInstalled) return describe(name, tests);
  if (process.env.REQUIRE_REDIS === '1') {
    throw new Error('REQUIRE_REDIS is set, but redis-server is not on the PATH.');
  }
  process.stderr.write(`Skipping "${name}": redis-server is not on the PATH.\n`);
  describe.skip(name, tests);
}

export interface RedisServer {
  url: string;
  port: number;
  /** Kills it. Call this when the test is done. */
  stop(): Promise<void>;
  /** Starts it again, empty, on the same port. */
  restart(): Promise<void>;
  /** Freezes it: connections stay open, and nothing is answered. */
  pause(): void;
  resume(): void;
}

/** Starts an empty redis-server on a free loopback port. `settings` are its arguments. */
export async function startRedis(...settings: string[]): Promise<RedisServer> {
  let port = await freePort();
  // Another process may take the port between the two steps.
  let child = await launch(port, settings).catch(async () =>
    launch((port = await freePort()), settings),
  );
  const stop = async (): Promise<void> => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  };
  return {
    url: `redis://127.0.0.1:${port}`,
    port,
    stop,
    async restart() {
      await stop();
      child = await launch(port, settings);
    },
    pause: () => void child.kill('SIGSTOP'),
    resume: () => void child.kill('SIGCONT'),
  };
}

function launch(port: number, settings: string[]): Promise<ChildProcess> {
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', ...settings];
  const child = spawn('redis-server', args, { cwd: tmpdir() });
  let output = '';
  return new Promise((resolve, reject) => {
    child.stdout.on('data', (chunk: Buffer) => {
      output += chunk.toString();
      if (output.includes('Ready to accept connections')) resolve(child);
    });
    child.once('error', reject);
    child.once('exit', () => reject(new Error(`redis-server did not start:\n${output}`)));
  });
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}
