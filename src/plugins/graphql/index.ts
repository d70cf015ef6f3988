export type { GraphQLContext } from './context';
export { GraphQL, type GraphQLProps } from './graphql';
