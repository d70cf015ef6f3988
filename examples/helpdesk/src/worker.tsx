import { start } from 'tagliatelle';
import App from './app.js';

void start(<App />, { work: true });
