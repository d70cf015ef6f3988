import { render } from 'tagliatelle';
import App from './app.js';

async function main() {
  const { listeningOrigin: origin } = await render(<App />);
  console.log(`
The notes API is at ${origin}. Try it:

  curl ${origin}/notes
  curl ${origin}/notes -H "Authorization: Bearer $API_TOKEN" -H "Content-Type: application/json" -d '{"text":"Buy flour"}'
`);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
