import type { GraphQLContext } from 'tagliatelle/graphql';
import { MENU, type Order } from './kitchen.js';

export const schema = `
  type MenuItem { dish: ID!, name: String!, price: Int! }
  type Order { id: Int!, table: Int!, item: MenuItem! }
  type Query { menu: [MenuItem!]!, orders: [Order!]! }
`;

export const resolvers = {
  Query: {
    menu: () => MENU,
    orders: (_root: unknown, _args: unknown, { kitchen }: GraphQLContext) => kitchen.latest(),
  },
  Order: { item: (order: Order) => MENU.find(({ dish }) => dish === order.dish) },
};
