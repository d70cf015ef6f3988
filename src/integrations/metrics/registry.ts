import type * as PromClient from 'prom-client';
import { loadPeer } from '../seam';
import type { Labels } from './observe';

type ProcessOptions = Omit<
  PromClient.DefaultMetricsCollectorConfiguration<PromClient.PrometheusContentType>,
  'register'
>;

export interface RegistryOptions {
  /** Goes before the name of each built-in metric. */
  prefix?: string;
  /** Labels that each built-in series gets. */
  labels?: Record<string, string>;
  /** The upper bounds of the duration histogram, in seconds. */
  buckets?: number[];
  /** prom-client's metrics of the process: `false` for none, or the options of its collector. */
  defaultMetrics?: boolean | ProcessOptions;
}

const promClient = (): typeof PromClient => loadPeer('Metrics', 'prom-client');

/** One tag's metrics. Nothing is put in prom-client's global registry. */
export class MetricSet {
  private readonly own = new (promClient().Registry)();
  private readonly requests: PromClient.Counter;
  private readonly durations: PromClient.Histogram;

  constructor({ prefix = '', labels = {}, buckets, defaultMetrics = true }: RegistryOptions) {
    const { Counter, Histogram } = promClient();
    const common = { labelNames: ['method', 'route', 'status_code'], registers: [this.own] };
    this.own.setDefaultLabels(labels);
    this.requests = new Counter({
      ...common,
      name: `${prefix}http_requests_total`,
      help: 'Requests that have ended.',
    });
    this.durations = new Histogram({
      ...common,
      ...(buckets && { buckets: [...buckets] }),
      name: `${prefix}http_request_duration_seconds`,
      help: 'Seconds from the start of a request to its end.',
    });
    if (defaultMetrics === false) return;
    const options = { prefix, ...(defaultMetrics === true ? {} : defaultMetrics) };
    for (const metric of processMetrics(options)) this.own.registerMetric(metric);
  }

  get contentType(): string {
    return this.own.contentType;
  }

  record(labels: Labels, seconds: number): void {
    this.requests.inc(labels);
    this.durations.observe(labels, seconds);
  }

  /** Prometheus refuses a name that comes twice, so the user's metric takes the place of ours. */
  async text(users: PromClient.Registry | undefined): Promise<string> {
    const ours = this.own
      .getMetricsAsArray()
      .filter(({ name }) => !users?.getSingleMetric(name))
      .map(async ({ name }) => `${await this.own.getSingleMetricAsString(name)}\n`);
    return (await Promise.all(users ? [...ours, users.metrics()] : ours)).join('\n');
  }
}

const collectors = new Map<string, PromClient.Metric[]>();

/** prom-client cannot stop the monitors that it starts, so each set of options starts them once. */
function processMetrics(options: ProcessOptions): PromClient.Metric[] {
  const key = JSON.stringify(options);
  if (!collectors.has(key)) {
    const register = new (promClient().Registry)();
    promClient().collectDefaultMetrics({ ...options, register });
    collectors.set(key, register.getMetricsAsArray() as unknown as PromClient.Metric[]);
  }
  return collectors.get(key) as PromClient.Metric[];
}
