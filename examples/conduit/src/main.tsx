import { render } from 'tagliatelle';
import App from './app.js';

async function main() {
  const { listeningOrigin: origin } = await render(<App />);
  console.log(`\nConduit is at ${origin}/api\nIts documentation is at ${origin}/docs\n`);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
