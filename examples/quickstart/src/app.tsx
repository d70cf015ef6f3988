import { Cors, DB, Logger, Provider, RateLimiter, Routes, Server } from 'tagliatelle';
import { loadToken } from './auth.js';
import { openDatabase } from './database.js';
import { NotesService } from './notes-service.js';

// A self-closing tag directly under Server covers the whole server, in the order written.
export default function App() {
  return (
    <Server root={__dirname}>
      <Logger level="info" />
      <Cors />
      <RateLimiter max={100} timeWindow="1 minute" />
      <DB provider={() => openDatabase()} dispose={(db) => db.close()} />
      <Provider name="notes" useClass={NotesService} />
      <Provider name="apiToken" useFactory={loadToken} />
      <Routes dir="./routes" />
    </Server>
  );
}
