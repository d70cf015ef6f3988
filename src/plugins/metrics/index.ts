export { Metrics, type MetricsProps } from './metrics';
