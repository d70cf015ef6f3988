export type { GraphQLContext } from './context';
export { GraphQL } from './graphql';
