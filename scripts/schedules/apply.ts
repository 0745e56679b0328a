import { isDeepStrictEqual } from 'node:util';
import { ScheduleAlreadyRunning, type ScheduleDescription, type ScheduleOptions } from '@temporalio/client';
import { InputError, messageOf } from '../../core/base/errors';
import { pipelineStart } from '../../workers/pipeline-start';
import { trainingStart } from '../../workers/training';
import type { Config, Pipeline } from '../config/config';
import { STATUS, grpcErrorOf } from '../server/connect';
import type { Server } from '../server/with-server';
import { completeInput } from '../training/checks';
import {
  describeSchedule,
  isOwnedBy,
  leftOnOtherQueues,
  ourSchedules,
  scheduleIdOf,
  untilListed,
  type Mark,
  type Owner,
} from './ours';
import { skippedTime } from './skipped-time';

type Scheduled = Pipeline & Required<Pick<Pipeline, 'schedule'>>;

export interface Applied {
  changes: { name: string; id: string; change: 'created' | 'updated' | 'unchanged' | 'removed' }[];
  warnings: string[];
}

function definitionOf(
  { options, graph, schedule }: Scheduled,
  taskQueue: string,
): Pick<ScheduleOptions, 'spec' | 'action' | 'policies'> {
  return {
    spec: { cronExpressions: [schedule.cron], timezone: schedule.timeZone },
    action: {
      ...(graph ? pipelineStart({ name: options.name }) : trainingStart(completeInput(options))),
      type: 'startWorkflow',
      taskQueue,
      workflowId: scheduleIdOf(options.name, taskQueue),
      // The server keeps a cron string only in parsed form.
      memo: { cron: schedule.cron },
    },
    // After an outage, only the latest night is made up for, and none while another still runs.
    policies: { overlap: 'SKIP', catchupWindow: '12 hours', pauseOnFailure: false },
  };
}

const essenceOf = ({ spec, action, policies }: ScheduleDescription): unknown => ({ spec, action, policies });

async function put(server: Server, pipeline: Scheduled, owner: Owner, exists: boolean): Promise<void> {
  const { client, taskQueue } = server;
  const scheduleId = scheduleIdOf(pipeline.options.name, taskQueue);
  const definition = definitionOf(pipeline, taskQueue);
  const mark: Mark = { pipeline: pipeline.options.name, taskQueue, ...owner };
  try {
    if (exists) await client.schedule.getHandle(scheduleId).update(({ state }) => ({ ...definition, state }));
    else await client.schedule.create({ ...definition, scheduleId, memo: { crosswind: mark } });
  } catch (error) {
    // Another `apply` was first, or the id is someone else's. The caller looks which.
    if (error instanceof ScheduleAlreadyRunning) return;
    if (!(error instanceof TypeError) && grpcErrorOf(error)?.code !== STATUS.invalid) throw error;
    const { cron, place } = pipeline.schedule;
    const problem = `schedule can't be ${JSON.stringify(cron)} (${grpcErrorOf(error)?.details ?? messageOf(error)}).`;
    throw new InputError(problem, 'Give minute, hour, day, month and weekday, such as "30 3 * * *".', place);
  }
}

function warningsOf({ options: { name }, schedule }: Scheduled, { spec, info }: ScheduleDescription): string[] {
  if (!info.nextActionTimes.length) return [`${name}: "${schedule.cron}" names no day to come, so it never fires.`];
  const skipped = skippedTime(spec.calendars ?? [], schedule.timeZone);
  if (!skipped) return [];
  return [
    `${name}: summer time skips ${skipped} in ${schedule.timeZone}, so that night has no run. Choose another hour, or UTC.`,
  ];
}

/** Makes this workspace's schedules those of temporal.yaml. A pause stays. */
export async function applySchedules(server: Server, config: Config, owner: Owner): Promise<Applied> {
  const wanted = [...config.pipelines.values()].filter((pipeline): pipeline is Scheduled => Boolean(pipeline.schedule));
  const existing = await ourSchedules(server, config.pipelines.keys());
  const applied: Applied = { changes: [], warnings: [] };

  for (const pipeline of wanted) {
    const { name } = pipeline.options;
    const id = scheduleIdOf(name, server.taskQueue);
    const before = existing.find(({ scheduleId }) => scheduleId === id);
    if (before && !isOwnedBy(before.mark, owner)) {
      throw new InputError(
        `The schedule ${id} was applied for the workspace ${before.mark.workspace}, and a task queue serves only one.`,
        `Give that as --workspace, give this one its own --task-queue, or run \`crosswind schedule delete ${name}\`.`,
      );
    }
    await put(server, pipeline, owner, Boolean(before));
    const after = await describeSchedule(server, id);
    if (!after?.memo?.crosswind) {
      throw new InputError(
        `Someone else's schedule has the id ${id}.`,
        'Rename the pipeline.',
        pipeline.schedule.place,
      );
    }
    const isSame = before && isDeepStrictEqual(essenceOf(before), essenceOf(after));
    applied.changes.push({ name, id, change: isSame ? 'unchanged' : before ? 'updated' : 'created' });
    applied.warnings.push(...warningsOf(pipeline, after));
  }

  const kept = applied.changes.map(({ id }) => id);
  const gone = existing.filter((schedule) => isOwnedBy(schedule.mark, owner) && !kept.includes(schedule.scheduleId));
  for (const { scheduleId, mark } of gone) {
    await server.client.schedule.getHandle(scheduleId).delete();
    applied.changes.push({ name: mark.pipeline, id: scheduleId, change: 'removed' });
  }
  // Only a warning, since another machine's workspace may have the same path, and a copy has the same id.
  for (const { pipeline, taskQueue } of await leftOnOtherQueues(server, owner)) {
    const remedy = `crosswind schedule delete ${pipeline} --task-queue ${taskQueue}`;
    applied.warnings.push(`${pipeline} is also scheduled on task queue ${taskQueue}. To stop that, run \`${remedy}\`.`);
  }
  await untilListed(
    server,
    kept,
    gone.map(({ scheduleId }) => scheduleId),
  );
  return applied;
}
