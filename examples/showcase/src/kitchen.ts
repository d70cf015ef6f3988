export const MENU = [
  { dish: 'ragu', name: 'Tagliatelle al ragù', price: 14 },
  { dish: 'limone', name: 'Tagliatelle al limone', price: 11 },
];

export interface Order {
  id: number;
  dish: string;
  table: number;
}

type Watcher = (order: Order) => void;

const ORDERS_KEPT = 20;

/** Holds the latest orders in memory, and tells watchers of each new one. */
export class Kitchen {
  private orders: Order[] = [];
  private nextId = 1;
  private readonly watchers = new Set<Watcher>();

  latest(): Order[] {
    return this.orders;
  }

  place(dish: string, table: number): Order {
    const order = { id: this.nextId++, dish, table };
    this.orders = [...this.orders, order].slice(-ORDERS_KEPT);
    for (const watcher of this.watchers) watcher(order);
    return order;
  }

  /** Returns a function that stops the watching. */
  watch(watcher: Watcher): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }
}
