import { EventEmitter, on } from 'node:events';
import type { Redis as Client } from 'ioredis';
import { injected, Provider, type TagliatelleNode } from 'tagliatelle';
import { Redis } from 'tagliatelle/redis';
import type { Settings } from './settings.js';
import type { Ticket } from './tickets/ticket.js';

export interface Update {
  event: 'opened' | 'changed' | 'deleted';
  data: Ticket;
}

const channelOf = (tenant: string) => `helpdesk:updates:${tenant}`;

/** Carries each tenant's updates to its listeners: in this process, or with Redis in all. */
export class Updates {
  private readonly listeners = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly publisher: Client | undefined,
    private readonly subscriber: Client | undefined,
  ) {}

  async onInit() {
    this.subscriber?.on('pmessage', (_pattern, channel, json) => {
      this.listeners.emit(channel, JSON.parse(json));
    });
    await this.subscriber?.psubscribe(channelOf('*'));
  }

  async publish(tenant: string, update: Update) {
    if (this.publisher) await this.publisher.publish(channelOf(tenant), JSON.stringify(update));
    else this.listeners.emit(channelOf(tenant), update);
  }

  watch(tenant: string, signal: AbortSignal): AsyncIterable<Update[]> {
    return on(this.listeners, channelOf(tenant), { signal });
  }
}

const url = injected('env', (env: Settings) => env.REDIS_URL);

export const LiveUpdates = ({ children }: { children: TagliatelleNode }) => (
  <Redis name="subscriber" url={url} optional>
    <Redis url={url} optional commandTimeout={2000}>
      <Provider name="updates" useClass={Updates} inject={['redis', 'subscriber']}>
        {children}
      </Provider>
    </Redis>
  </Redis>
);
