import { DefaultLogger, type LogLevel, Runtime } from '@temporalio/worker';
import { messageOf } from '../core/base/errors';

export interface RuntimeSettings {
  /** Default: `ERROR`. */
  logLevel?: LogLevel;
  /** `HOST:PORT` at which to serve Prometheus metrics. Default: none. */
  metricsAddress?: string;
}

/** Sets the SDK up for our commands: its log on stderr, and signals left to the caller. Call it before connecting. */
export function installRuntime({ logLevel = 'ERROR', metricsAddress }: RuntimeSettings = {}): void {
  const logger = new DefaultLogger(logLevel, ({ level, message, meta = {} }) => {
    const facts = ['workflowId', 'activityType', 'attempt', 'state', 'error'].filter(
      (name) => meta[name] !== undefined,
    );
    const line = [message, ...facts.map((name) => `${name}=${messageOf(meta[name])}`)].join(' ');
    process.stderr.write(`${new Date().toISOString()} ${level} ${line}\n`);
  });
  Runtime.install({
    logger,
    shutdownSignals: [],
    telemetryOptions: {
      logging: { filter: { core: logLevel, other: 'ERROR' }, forward: {} },
      ...(metricsAddress && { metrics: { prometheus: { bindAddress: metricsAddress } } }),
    },
  });
}
