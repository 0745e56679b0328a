import { setTimeout as sleep } from 'node:timers/promises';
import { ScheduleNotFoundError, type ScheduleDescription } from '@temporalio/client';
import { DEFAULT_QUEUE } from '../server/target';
import type { Server } from '../server/with-server';

/** The memo by which we know a schedule of ours. */
export interface Mark {
  pipeline: string;
  taskQueue: string;
  workspace: string;
  workspaceId?: string;
}

export type Owner = Pick<Mark, 'workspace' | 'workspaceId'>;
export type OurSchedule = ScheduleDescription & { mark: Mark };

const LISTING_LAG_MS = 5000;

export const scheduleIdOf = (pipeline: string, taskQueue: string): string =>
  `crosswind-${pipeline}${taskQueue === DEFAULT_QUEUE.taskQueue ? '' : `@${taskQueue}`}`;

/** By place or by id, so that a workspace stays itself when it is moved or made anew. */
export const isOwnedBy = (mark: Mark, owner: Owner): boolean =>
  mark.workspace === owner.workspace || (mark.workspaceId !== undefined && mark.workspaceId === owner.workspaceId);

function markOf({ memo }: { memo?: Record<string, unknown> }, { taskQueue }: Server): Mark | undefined {
  const mark = memo?.crosswind as Mark | undefined;
  return mark?.taskQueue === taskQueue ? mark : undefined;
}

async function listedIds(server: Server): Promise<string[]> {
  const ids = [];
  for await (const summary of server.client.schedule.list()) if (markOf(summary, server)) ids.push(summary.scheduleId);
  return ids;
}

/** The workspace's schedules from before a change of task queue. */
export async function leftOnOtherQueues({ client, taskQueue }: Server, owner: Owner): Promise<Mark[]> {
  const marks = [];
  for await (const { memo } of client.schedule.list()) {
    const mark = memo?.crosswind as Mark | undefined;
    if (mark && mark.taskQueue !== taskQueue && isOwnedBy(mark, owner)) marks.push(mark);
  }
  return marks;
}

export async function describeSchedule(server: Server, id: string): Promise<ScheduleDescription | undefined> {
  try {
    return await server.client.schedule.getHandle(id).describe();
  } catch (error) {
    if (error instanceof ScheduleNotFoundError) return undefined;
    throw error;
  }
}

/** Crosswind's schedules on this task queue. The server's list lags, so those of `pipelines` are also asked for by id. */
export async function ourSchedules(server: Server, pipelines: Iterable<string>): Promise<OurSchedule[]> {
  const expected = [...pipelines].map((name) => scheduleIdOf(name, server.taskQueue));
  const ids = [...new Set([...(await listedIds(server)), ...expected])].sort();
  const found = await Promise.all(ids.map((id) => describeSchedule(server, id)));
  return found.flatMap((schedule) => {
    const mark = schedule && markOf(schedule, server);
    return mark ? [{ ...schedule, mark }] : [];
  });
}

/** Waits a little for the list to catch up, so that the next command sees what this one did. */
export async function untilListed(server: Server, present: string[], absent: string[]): Promise<void> {
  for (const limit = Date.now() + LISTING_LAG_MS; Date.now() < limit; await sleep(100)) {
    const ids = await listedIds(server);
    if (present.every((id) => ids.includes(id)) && !absent.some((id) => ids.includes(id))) return;
  }
}
