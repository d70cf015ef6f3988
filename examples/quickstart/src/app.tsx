import { Cors, DB, Logger, Provider, RateLimiter, Routes, Server } from 'tagliatelle';
import { loadToken } from './auth.js';
import { openDatabase, type Connection } from './database.js';
import { NotesService } from './notes-service.js';

// Declared once, these props are typed in every handler, provider and test override.
declare module 'tagliatelle' {
  interface Provided {
    db: Connection;
    notes: NotesService;
    apiToken: string;
  }
}

export default function App() {
  return (
    <Server root={__dirname}>
      <Logger level="info">
        <Cors>
          <RateLimiter max={100} timeWindow="1 minute">
            <DB provider={() => openDatabase()} dispose={(db: Connection) => db.close()}>
              <Provider name="notes" useClass={NotesService}>
                <Provider name="apiToken" useFactory={loadToken}>
                  <Routes dir="./routes" />
                </Provider>
              </Provider>
            </DB>
          </RateLimiter>
        </Cors>
      </Logger>
    </Server>
  );
}
