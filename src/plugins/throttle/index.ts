export { Throttle } from './throttle';
export type { ThrottleProps, ThrottleSpeed } from './props';
