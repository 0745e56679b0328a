import { DefaultLogger, type LogEntry, Runtime } from '@temporalio/worker';
import type { LogLevel } from '../core/engine/steps/step';
import { type LogSettings, logWriter } from './log';
import { DURATION_BUCKETS, DURATION_HISTOGRAM } from './metrics';

export interface RuntimeSettings {
  /** Without it, only the SDK's errors are logged, and a webhook that fails. */
  log?: LogSettings;
  /** `HOST:PORT` at which to serve Prometheus metrics. Default: none. */
  metricsAddress?: string;
}

/** What the SDK adds to every entry of an activity, and a reader has no use for. */
const PLUMBING = [
  'sdkComponent',
  'taskToken',
  'isLocal',
  'activityId',
  'namespace',
  'taskQueue',
  'workflowRunId',
  'workflowType',
];
const SDK_FACTS = ['workflowId', 'activityType', 'attempt', 'state', 'error'];

function loggerOf(settings: LogSettings | undefined): DefaultLogger {
  const write = logWriter(settings ?? { logLevel: 'warn' });
  const isDebug = settings?.logLevel === 'debug';
  return new DefaultLogger(isDebug ? 'DEBUG' : 'INFO', ({ level, message, meta = {} }: LogEntry) => {
    // The SDK warns of every failed activity and workflow, which our own entries say better.
    const isOurs = meta.sdkComponent === undefined || meta.sdkComponent === 'activity';
    if (isOurs ? !settings && meta.notice === undefined : level !== 'ERROR' && !isDebug) return;
    const fields = Object.entries(meta).filter(([name]) =>
      isOurs ? !PLUMBING.includes(name) : SDK_FACTS.includes(name),
    );
    write(level.toLowerCase() as LogLevel, message, Object.fromEntries(fields));
  });
}

/** Sets the SDK up for our commands: its log on stderr, and signals left to the caller. Call it before connecting. */
export function installRuntime({ log, metricsAddress }: RuntimeSettings = {}): void {
  const histogramBucketOverrides = { [DURATION_HISTOGRAM]: DURATION_BUCKETS };
  Runtime.install({
    logger: loggerOf(log),
    shutdownSignals: [],
    telemetryOptions: {
      logging: { filter: { core: log?.logLevel === 'debug' ? 'INFO' : 'ERROR', other: 'ERROR' }, forward: {} },
      ...(metricsAddress && { metrics: { prometheus: { bindAddress: metricsAddress, histogramBucketOverrides } } }),
    },
  });
}
