import { listen } from './listen.js';
import { AppModule } from './posts-module.js';

await listen(AppModule);
