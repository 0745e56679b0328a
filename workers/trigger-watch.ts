// A pipeline's `watch` and `after` stand in its schedule, which every worker reads and fires when a run is due.
// So such runs take turns with the scheduled ones, are paused with them, and a quiet day leaves no history.
import { setTimeout as sleep } from 'node:timers/promises';
import type { ScheduleDescription } from '@temporalio/client';
import { hostFor } from '../activities/open-run';
import { findStep, type WorkerSetup } from '../activities/setup';
import type { Queue } from '../activities/unheard';
import { timeoutOf } from '../core/base/duration';
import { messageOf } from '../core/base/errors';
import { resolvePipeline } from '../core/engine/pipelines/resolve-pipeline';
import { resolveCodeGraph, type ResolvedRun } from '../core/engine/pipelines/resolve-run';
import { isUrl } from '../core/engine/store/pattern';
import type { TriggerKeys } from '../core/engine/triggers/trigger';
import { delayGraph } from '../workflows/delay-graph';
import { PIPELINE_WORKFLOW } from '../workflows/names';

/** Between looks at the server's schedules, and at a pipeline's runs. A bucket charges for each request. */
const PAUSE_MS = { schedules: 5000, folder: 1000, bucket: 10_000 };
/** A `watch` looks this often within its time, but at least every 30 s. */
const [LOOKS, LONGEST_PAUSE_MS] = [4, 30_000];

export function triggerKeysOf({ action }: Pick<ScheduleDescription, 'action'>): TriggerKeys {
  const { watch, after } = (action.memo ?? {}) as TriggerKeys;
  return { ...(watch && { watch }), ...(after && { after }) };
}

/** Changes whenever its trigger must begin again. Undefined if it has none at work. */
function versionOf(schedule: ScheduleDescription): string | undefined {
  const { action, info, state } = schedule;
  const keys = triggerKeysOf(schedule);
  return state.paused || !(keys.watch ?? keys.after) ? undefined : JSON.stringify([keys, action.args, info.createdAt]);
}

/** Resolves to false if the signal fires first. */
const pause = (ms: number, signal: AbortSignal): Promise<boolean> =>
  sleep(ms, true, { signal, ref: false }).catch(() => false);

/** A schedule may be anyone's, so its input is trusted no further than a run's. */
async function runOf(setup: WorkerSetup, { scheduleId, action }: ScheduleDescription): Promise<ResolvedRun> {
  const [{ workflowType }, [input]] = [action, action.args as unknown[]];
  if (workflowType === PIPELINE_WORKFLOW) return resolvePipeline(input, setup, setup.workspace.location);
  const request = { graph: delayGraph, options: input, workflowType };
  return resolveCodeGraph(request, await hostFor(setup, scheduleId, request), (name) => findStep(setup, name));
}

async function serveTrigger(
  setup: WorkerSetup,
  queueNow: () => Queue,
  pipeline: string,
  schedule: ScheduleDescription,
  signal: AbortSignal,
): Promise<void> {
  const { workspace, resources, log } = setup;
  async function start(): Promise<boolean> {
    const handle = queueNow().client.schedule.getHandle(schedule.scheduleId);
    if (versionOf(await handle.describe()) !== versionOf(schedule)) return false;
    await handle.trigger('BUFFER_ONE');
    return true;
  }
  const { Trigger } = await import('../core/engine/triggers/trigger');
  const keys = triggerKeysOf(schedule);
  const host = { workspace, resources, log, signal, start, resolve: () => runOf(setup, schedule) };
  const trigger = new Trigger(host, pipeline, keys, schedule.info.createdAt.toISOString());
  const pauseMs = keys.watch
    ? Math.min(Math.max(timeoutOf(keys.watch) / LOOKS, PAUSE_MS.folder / LOOKS), LONGEST_PAUSE_MS)
    : PAUSE_MS[isUrl(workspace.location) ? 'bucket' : 'folder'];
  let trouble: string | undefined;
  do {
    const before = trouble;
    trouble = await trigger.look().then(() => undefined, messageOf);
    if (trouble && trouble !== before && !signal.aborted)
      log.warn('Could not tell whether a run is due', { pipeline, error: trouble });
  } while (await pause(pauseMs, signal));
}

/** Until the signal fires, serves the triggers of this task queue's schedules. It never fails. */
export async function watchTriggers(setup: WorkerSetup, queueNow: () => Queue, signal: AbortSignal): Promise<void> {
  const serving = new Map<string, AbortController>();
  const fail = (error: unknown): void => setup.log.debug('Could not look for triggers', { error: messageOf(error) });
  async function refresh({ client, taskQueue }: Queue): Promise<void> {
    const wanted = new Set<string>();
    for await (const { scheduleId, memo } of client.schedule.list()) {
      const mark = memo?.crosswind as { pipeline: string; taskQueue: string } | undefined;
      if (mark?.taskQueue !== taskQueue) continue;
      const schedule = await client.schedule.getHandle(scheduleId).describe();
      const version = versionOf(schedule);
      if (version) wanted.add(version);
      if (!version || serving.has(version)) continue;
      const stop = new AbortController();
      serving.set(version, stop);
      serveTrigger(setup, queueNow, mark.pipeline, schedule, AbortSignal.any([signal, stop.signal])).catch(fail);
    }
    for (const [version, stop] of serving) {
      if (wanted.has(version)) continue;
      stop.abort();
      serving.delete(version);
    }
  }
  do await refresh(queueNow()).catch(fail);
  while (await pause(PAUSE_MS.schedules, signal));
}
