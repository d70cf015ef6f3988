export { View } from './view';
export { Views } from './views';
