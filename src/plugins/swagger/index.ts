export { Swagger } from './swagger';
export type { SwaggerProps } from './options';
