import { DateTime } from 'luxon';
import { endingOf } from '../../activities/endings';
import type { TriggerKeys } from '../../core/engine/triggers/trigger';
import { triggerKeysOf } from '../../workers/trigger-watch';
import { SEARCH_ATTRIBUTES } from '../../workflows/names';
import { printable } from '../cli/output';
import { table } from '../cli/table';
import type { Server } from '../server/with-server';
import type { Applied } from './apply';
import type { OurSchedule } from './ours';

export interface Listed extends TriggerKeys {
  name: string;
  id: string;
  schedule: string;
  timeZone: string;
  paused: boolean;
  nextRun: string | null;
  /** `outcome` is null while it runs, and once the server has forgotten it. */
  lastRun: { workflowId: string; startedAt: string; status: string; outcome: string | null } | null;
}

async function lastRunOf({ client }: Server, { info }: OurSchedule): Promise<Listed['lastRun']> {
  const last = info.recentActions.at(-1);
  if (!last) return null;
  const { workflowId } = last.action.workflow;
  // Its history may have expired.
  const run = await client.workflow
    .getHandle(workflowId)
    .describe()
    .catch(() => undefined);
  const outcome = run?.closeTime ? (await endingOf(client, run)).outcome : null;
  // The workflow of a run that went on after a part failed has completed.
  const hasFailed =
    run?.status.name === 'COMPLETED' &&
    run.typedSearchAttributes.get({ name: SEARCH_ATTRIBUTES.outcome, type: 'KEYWORD' }) === 'failed';
  return {
    workflowId,
    startedAt: last.takenAt.toISOString(),
    status: hasFailed ? 'failed' : (run?.status.name.toLowerCase() ?? 'unknown'),
    outcome,
  };
}

export async function listed(server: Server, schedule: OurSchedule): Promise<Listed> {
  const { mark, scheduleId, action, spec, state, info } = schedule;
  return {
    name: mark.pipeline,
    id: scheduleId,
    schedule: String(action.memo?.cron ?? ''),
    ...triggerKeysOf(schedule),
    timeZone: spec.timezone || 'UTC',
    paused: state.paused,
    nextRun: state.paused ? null : (info.nextActionTimes[0]?.toISOString() ?? null),
    lastRun: await lastRunOf(server, schedule),
  };
}

/** What `apply` did, with each schedule in words and its next times. */
export function changesText({ changes }: Applied): string {
  const blocks = changes.map(({ name, change, words, timeZone: zone, paused, nextRuns }) => {
    if (!words) return `${name}: ${change}`;
    if (!nextRuns) return `${name}: ${change}\n  ${words}${paused ? '\n  Paused' : ''}`;
    const times = nextRuns.map((time) => DateTime.fromISO(time, { zone, locale: 'en' }));
    const format = `EEE yyyy-MM-dd HH:mm${times.some((time) => time.second > 1) ? ':ss' : ''}`;
    const next = times.map((time) => time.toFormat(format)).join(', ') || 'never';
    return `${name}: ${change}\n  ${words}\n  ${paused ? 'Paused, or else next' : 'Next'}: ${next}`;
  });
  return blocks.join('\n');
}

/** All that starts a pipeline, as temporal.yaml has it. */
export const whenText = (cron: string | undefined, { watch, after }: TriggerKeys = {}): string =>
  [cron, watch && `watch ${watch}`, after && `after ${after.join(' or ')}`].filter(Boolean).join(', ');

export function listingTable(schedules: Listed[]): string {
  const rows = schedules.map(({ name, schedule, watch, after, timeZone, paused, nextRun, lastRun }) => {
    const local = (time: string): string => DateTime.fromISO(time, { zone: timeZone }).toFormat('yyyy-MM-dd HH:mm');
    const next = paused ? 'paused' : nextRun ? local(nextRun) : (watch ?? after) ? 'when due' : 'never';
    return [
      name,
      whenText(schedule, { watch, after }),
      timeZone,
      next,
      lastRun ? `${local(lastRun.startedAt)}, ${lastRun.status}` : 'none yet',
    ];
  });
  const outcomes = schedules.flatMap(({ name, lastRun }) =>
    lastRun?.outcome ? printable(`${name}: ${lastRun.outcome}`) : [],
  );
  return [table(rows, ['Pipeline', 'Schedule', 'Time zone', 'Next run', 'Last run']), ...outcomes].join('\n\n');
}
