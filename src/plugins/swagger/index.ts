export { Swagger } from './swagger';
