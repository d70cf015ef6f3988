import { Controller, Get, Module, Scope } from '@nestjs/common';
import { ContextIdFactory, REQUEST, type ContextId } from '@nestjs/core';
import type { FastifyRequest } from 'fastify';
import { Connection, findTenant } from '../../work/tenants.js';
import { listen } from './listen.js';

const subTrees = new Map<string | undefined, ContextId>();

ContextIdFactory.apply({
  attach(contextId, request: FastifyRequest) {
    const tenant = findTenant(request.headers['x-tenant']);
    const subTree = subTrees.get(tenant) ?? ContextIdFactory.create();
    subTrees.set(tenant, subTree);
    return { resolve: (info) => (info.isTreeDurable ? subTree : contextId), payload: { tenant } };
  },
});

@Controller('tenant')
class TenantController {
  constructor(private readonly conn: Connection) {}

  @Get()
  show() {
    return this.conn.describe();
  }
}

@Module({
  controllers: [TenantController],
  providers: [
    {
      provide: Connection,
      scope: Scope.REQUEST,
      durable: true,
      inject: [REQUEST],
      useFactory: ({ tenant }: { tenant: string }) => new Connection(tenant),
    },
  ],
})
class AppModule {}

await listen(AppModule);
