import { render } from 'tagliatelle';
import App from './app.js';

void render(<App />);
