import type { Runtime } from '@temporalio/worker';
import type { RunMetrics, WorkerSetup } from '../activities/setup';
import { groupBy } from '../core/base/collections';
import { messageOf } from '../core/base/errors';
import { limit } from '../core/base/limit';
import { durationOf, isSuccess, type RunEntry, VERDICTS } from '../core/engine/history/entry';
import { RunHistory } from '../core/engine/history/run-history';
import type { Gauge } from '../core/engine/pipelines/definition';

type Meter = Runtime['metricMeter'];
type Reading = Gauge & { outcome?: string };

export const DURATION_HISTOGRAM = 'crosswind_run_duration_seconds';
export const DURATION_BUCKETS = [1, 3, 10, 30, 60, 180, 600, 1800, 3600, 3 * 3600, 12 * 3600];

const secondsOf = (time: string | undefined): number => (time ? Date.parse(time) / 1000 : 0);

function readingsOf(pipeline: string, runs: RunEntry[]): Reading[] {
  const ended = runs
    .filter(({ finishedAt }) => finishedAt)
    .sort((a, b) => secondsOf(a.finishedAt) - secondsOf(b.finishedAt));
  const last = ended.at(-1);
  if (!last) return [];
  // Cancelling a run mends nothing, so it must not clear an alert.
  const hasFailed = ended.findLast(({ status }) => status !== 'cancelled')?.verdict === 'failed';
  const gauge = (name: string, help: string, value: number): Reading => ({ name, help, pipeline, value });
  return [
    gauge(
      'last_success_timestamp_seconds',
      'When a run last succeeded, or 0',
      secondsOf(ended.findLast(isSuccess)?.finishedAt),
    ),
    gauge('last_run_timestamp_seconds', 'When a run last ended', secondsOf(last.finishedAt)),
    gauge('last_run_duration_seconds', 'How long the last run took', (durationOf(last) ?? 0) / 1000),
    gauge('last_run_failed', '1 if the last run failed, not counting cancelled ones', Number(hasFailed)),
    ...VERDICTS.map((outcome) => ({
      ...gauge('last_run_outcome', '1 for the way in which the last run ended', Number(last.verdict === outcome)),
      outcome,
    })),
  ];
}

/**
 * Metrics by pipeline, served with the SDK's own. The gauges come from the workspace, so they are the same on every
 * worker and after a restart.
 */
export function runMetrics(meter: Meter, { workspace: { store }, definitions, log }: WorkerSetup): RunMetrics {
  const runs = meter.createCounter('crosswind_runs_total', undefined, 'The runs that this worker has ended');
  const durations = meter.createHistogram(DURATION_HISTOGRAM, 'float', undefined, 'How long they took');
  const gauges = new Map<string, ReturnType<Meter['createGauge']>>();
  /** Each pipeline's last run that this worker ended, until the history has it. On a full disk it never will. */
  const unrecorded = new Map<string, RunEntry>();
  // Or an older reading could overwrite a newer one.
  const inTurn = limit(1);
  let listed: RunEntry[] = [];
  const unread = (error: unknown): undefined =>
    void log.debug('Could not read the metrics', { error: messageOf(error) });

  function show(readings: Reading[]): void {
    for (const { name, help, value, ...labels } of readings.filter(({ value }) => Number.isFinite(value))) {
      if (!gauges.has(name)) gauges.set(name, meter.createGauge(`crosswind_${name}`, 'float', undefined, help));
      gauges.get(name)?.set(value, labels);
    }
  }

  async function read(): Promise<void> {
    listed = await new RunHistory(store).list().catch((error: unknown) => unread(error) ?? listed);
    for (const [pipeline, { id }] of unrecorded)
      if (listed.some((entry) => entry.id === id && entry.finishedAt)) unrecorded.delete(pipeline);
    const byPipeline = groupBy([...listed, ...unrecorded.values()], ({ pipeline }) => pipeline);
    for (const [pipeline, entries] of byPipeline) show(readingsOf(pipeline, entries));
    for (const definition of definitions) show((await definition.gauges?.(store)) ?? []);
  }

  return {
    count(run) {
      const { pipeline, verdict = run.status } = run;
      unrecorded.set(pipeline, run);
      runs.add(1, { pipeline, outcome: verdict });
      durations.record((durationOf(run) ?? 0) / 1000, { pipeline });
    },
    refresh: () => inTurn(read).catch(unread),
  };
}
