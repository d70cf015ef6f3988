import { Err, type Handler } from 'tagliatelle';
import { stamp } from '../../services.js';

export const middleware = [stamp];

export const GET_CONFIG = { fallback: 'No such note' };

export const GET: Handler<{ id: string }> = ({ dbs, params }) =>
  dbs.main.get(params.id) ?? <Err code={404} message={GET_CONFIG.fallback} />;
