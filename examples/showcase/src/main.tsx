import { render } from 'tagliatelle';
import App from './app.js';

async function main() {
  const { listeningOrigin: origin } = await render(<App />);
  console.log(`
The trattoria is at ${origin}, and its API is described at ${origin}/docs. Also try:

  curl ${origin}/graphql -H "Content-Type: application/json" -d '{"query":"{ menu { name price } }"}'
  curl ${origin}/metrics -H "Authorization: Bearer $STAFF_TOKEN"
`);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exitCode = 1;
});
