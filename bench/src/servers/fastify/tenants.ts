import Fastify from 'fastify';
import { Connection, findTenant } from '../../work/tenants.js';

const connections = new Map<string, Connection>();

void Fastify()
  .get('/tenant', (request, reply) => {
    const tenant = findTenant(request.headers['x-tenant']);
    if (!tenant) return reply.code(403).send();
    if (!connections.has(tenant)) connections.set(tenant, new Connection(tenant));
    return connections.get(tenant)!.describe();
  })
  .listen({ host: '127.0.0.1', port: Number(process.env.PORT) });
