export { Tracing, type TracingProps } from './tracing';
