import type * as PromClient from 'prom-client';
import { loadPeer } from '../seam';
import type { Labels, TaskLabels } from './observe';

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

type Recorder<Of> = (labels: Of, seconds: number) => void;

const promClient = (): typeof PromClient => loadPeer('Metrics', 'prom-client');

/** One tag's metrics. Nothing is put in prom-client's global registry. */
export class MetricSet {
  private readonly own = new (promClient().Registry)();
  private readonly requests: Recorder<Labels>;

  constructor(private readonly options: RegistryOptions) {
    const { prefix = '', labels = {}, defaultMetrics = true } = options;
    this.own.setDefaultLabels(labels);
    this.requests = this.recorder('http_request', 'request', ['method', 'route', 'status_code']);
    if (defaultMetrics === false) return;
    const collector = { prefix, ...(defaultMetrics === true ? {} : defaultMetrics) };
    for (const metric of processMetrics(collector)) this.own.registerMetric(metric);
  }

  get contentType(): string {
    return this.own.contentType;
  }

  record(labels: Labels, seconds: number): void {
    this.requests(labels, seconds);
  }

  /** Adds the series of tasks, which an app that has none goes without. */
  addTasks(): Recorder<TaskLabels> {
    return this.recorder('task_run', 'task run', ['task', 'outcome']);
  }

  /** Prometheus refuses a name that comes twice, so the user's metric takes the place of ours. */
  async text(users: PromClient.Registry | undefined): Promise<string> {
    const ours = this.own
      .getMetricsAsArray()
      .filter(({ name }) => !users?.getSingleMetric(name))
      .map(async ({ name }) => `${await this.own.getSingleMetricAsString(name)}\n`);
    return (await Promise.all(users ? [...ours, users.metrics()] : ours)).join('\n');
  }

  private recorder<Label extends string>(
    name: string,
    noun: string,
    labelNames: Label[],
  ): Recorder<Record<Label, string>> {
    const { Counter, Histogram } = promClient();
    const { prefix = '', buckets } = this.options;
    const common = { labelNames, registers: [this.own] };
    const count = new Counter({
      ...common,
      name: `${prefix}${name}s_total`,
      help: `${noun.charAt(0).toUpperCase()}${noun.slice(1)}s that have ended.`,
    });
    const durations = new Histogram({
      ...common,
      ...(buckets && { buckets: [...buckets] }),
      name: `${prefix}${name}_duration_seconds`,
      help: `Seconds from the start of a ${noun} to its end.`,
    });
    return (labels, seconds) => {
      count.inc(labels);
      durations.observe(labels, seconds);
    };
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
