export { View } from './view';
export { Views } from './views';
export type { Template, ViewProps, ViewsProps } from './props';
