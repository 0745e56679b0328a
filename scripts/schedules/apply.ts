import { isDeepStrictEqual } from 'node:util';
import { ScheduleAlreadyRunning, type ScheduleDescription, type ScheduleOptions } from '@temporalio/client';
import { InputError, MachineError, messageOf, type Place } from '../../core/base/errors';
import { pipelineStart } from '../../workers/pipeline-start';
import { trainingStart } from '../../workers/training';
import type { Config, Pipeline } from '../config/config';
import { STATUS, grpcErrorOf } from '../server/connect';
import type { Server } from '../server/with-server';
import { completeInput } from '../training/checks';
import { parseCron } from './cron';
import {
  describeSchedule,
  isOwnedBy,
  leftOnOtherQueues,
  ourSchedules,
  scheduleIdOf,
  untilListed,
  type Mark,
  type OurSchedule,
  type Owner,
} from './ours';
import { timingOf } from './timing';
import { inWords, triggerInWords } from './words';

const TIMES_SHOWN = 3;
const UNTIMED = { spec: {}, policies: { overlap: 'BUFFER_ONE' } } as const;

type Definition = Pick<ScheduleOptions, 'spec' | 'action' | 'policies'>;

interface Wanted {
  pipeline: Pipeline;
  id: string;
  definition: Definition;
  words: string;
  before?: ScheduleDescription;
}

export interface Applied {
  changes: {
    name: string;
    id: string;
    change: 'created' | 'updated' | 'unchanged' | 'removed';
    /** These four are absent for one that was removed, and the times for one that has only triggers. */
    words?: string;
    timeZone?: string;
    paused?: boolean;
    nextRuns?: string[];
  }[];
  warnings: string[];
}

const placeOf = ({ schedule, trigger }: Pipeline): Place | undefined => (schedule ?? trigger)?.place;

const theirsError = ({ id, pipeline }: Pick<Wanted, 'id' | 'pipeline'>): InputError =>
  new InputError(`Someone else's schedule has the id ${id}.`, 'Rename the pipeline.', placeOf(pipeline));

/** Refuses all that can be refused without changing anything. */
async function wantedFor(server: Server, pipeline: Pipeline, owner: Owner): Promise<Wanted> {
  const { options, graph, schedule, trigger: { watch, after } = {} } = pipeline;
  const { taskQueue } = server;
  const id = scheduleIdOf(options.name, taskQueue);
  const timed = schedule && ([parseCron(schedule), schedule.timeZone] as const);
  const before = await describeSchedule(server, id);
  const mark = before?.memo?.crosswind as Mark | undefined;
  if (before && !mark) throw theirsError({ id, pipeline });
  if (mark && !isOwnedBy(mark, owner)) {
    throw new InputError(
      `The schedule ${id} was applied for the workspace ${mark.workspace}, and a task queue serves only one.`,
      `Give that as --workspace, give this one its own --task-queue, or run \`crosswind schedule delete ${options.name}\`.`,
    );
  }
  const action: Definition['action'] = {
    ...(graph ? pipelineStart({ name: options.name }) : trainingStart(completeInput(options))),
    type: 'startWorkflow',
    taskQueue,
    workflowId: id,
    // The server keeps the times only in parsed form. Workers read the rest, and fire the schedule when a run is due.
    memo: { ...(schedule && { cron: schedule.cron }), ...(watch && { watch }), ...(after && { after }) },
  };
  const definition = { ...(timed ? timingOf(...timed) : UNTIMED), action };
  const words = [...(timed ? [inWords(...timed)] : []), ...triggerInWords({ watch, after })].join('. ');
  return { pipeline, id, before, definition, words };
}

const essenceOf = ({ spec, action, policies }: ScheduleDescription): Definition => ({ spec, action, policies });

const update = ({ client }: Server, id: string, definition: Definition): Promise<void> =>
  client.schedule.getHandle(id).update(({ state }) => ({ ...definition, state }));

/** @returns What takes it back, if it changed anything. */
async function put(server: Server, wanted: Wanted, owner: Owner): Promise<(() => Promise<void>) | undefined> {
  const { id, definition, before, pipeline } = wanted;
  try {
    if (before) {
      await update(server, id, definition);
      return () => update(server, id, essenceOf(before));
    }
    const mark: Mark = { pipeline: pipeline.options.name, taskQueue: server.taskQueue, ...owner };
    const handle = await server.client.schedule.create({ ...definition, scheduleId: id, memo: { crosswind: mark } });
    return () => handle.delete();
  } catch (error) {
    // Another `apply` was first, or the id has just become someone else's. The caller looks which.
    if (error instanceof ScheduleAlreadyRunning) return undefined;
    // The SDK makes a TypeError of times that the server refuses, as for a zone that it doesn't know.
    if (!(error instanceof TypeError) && grpcErrorOf(error)?.code !== STATUS.invalid) throw error;
    const problem = `The server refuses this schedule (${grpcErrorOf(error)?.details ?? messageOf(error)}).`;
    throw new InputError(problem, 'Check it and its time-zone, such as America/New_York.', placeOf(pipeline));
  }
}

function changeOf({ pipeline, id, before, words }: Wanted, after: ScheduleDescription): Applied['changes'][number] {
  const isSame = before && isDeepStrictEqual(essenceOf(before), essenceOf(after));
  return {
    name: pipeline.options.name,
    id,
    change: isSame ? 'unchanged' : before ? 'updated' : 'created',
    words,
    timeZone: pipeline.schedule?.timeZone,
    paused: after.state.paused,
    nextRuns: pipeline.schedule && after.info.nextActionTimes.slice(0, TIMES_SHOWN).map((time) => time.toISOString()),
  };
}

async function remove({ client }: Server, { scheduleId, mark }: OurSchedule): Promise<Applied['changes'][number]> {
  await client.schedule.getHandle(scheduleId).delete();
  return { name: mark.pipeline, id: scheduleId, change: 'removed' };
}

/** Temporal has no transactions, so after a failure the changes so far are taken back. */
async function changeAll(
  server: Server,
  all: Wanted[],
  gone: OurSchedule[],
  owner: Owner,
): Promise<Applied['changes']> {
  const changes: Applied['changes'] = [];
  const undoings: (() => Promise<unknown>)[] = [];
  try {
    for (const wanted of all) {
      const undo = await put(server, wanted, owner);
      if (undo) undoings.push(undo);
      const after = await describeSchedule(server, wanted.id);
      if (!after?.memo?.crosswind) throw theirsError(wanted);
      changes.push(changeOf(wanted, after));
    }
    for (const schedule of gone) {
      changes.push(await remove(server, schedule));
      const { scheduleId, memo, state } = schedule;
      undoings.push(() => server.client.schedule.create({ ...essenceOf(schedule), scheduleId, memo, state }));
    }
    return changes;
  } catch (error) {
    const undone = await Promise.allSettled(undoings.map((undo) => undo()));
    if (undone.every(({ status }) => status === 'fulfilled')) throw error;
    throw new MachineError(`Only some schedules were applied (${messageOf(error)}).`, 'Run the command again.');
  }
}

/** Makes this workspace's schedules those of temporal.yaml, all of them or none. A pause stays. */
export async function applySchedules(server: Server, config: Config, owner: Owner): Promise<Applied> {
  const scheduled = [...config.pipelines.values()].filter(({ schedule, trigger }) => schedule ?? trigger);
  const wanted: Wanted[] = [];
  for (const pipeline of scheduled) wanted.push(await wantedFor(server, pipeline, owner));
  const kept = wanted.map(({ id }) => id);
  const existing = await ourSchedules(server, config.pipelines.keys());
  const gone = existing.filter((schedule) => isOwnedBy(schedule.mark, owner) && !kept.includes(schedule.scheduleId));
  const elsewhere = await leftOnOtherQueues(server, owner);

  const changes = await changeAll(server, wanted, gone, owner);
  await untilListed(
    server,
    kept,
    gone.map(({ scheduleId }) => scheduleId),
  );
  const idle = changes.filter(({ nextRuns }) => nextRuns?.length === 0);
  const warnings = [
    ...idle.map(({ name }) => `${name}: its schedule names no day to come, so it never fires.`),
    // Only a warning, since another machine's workspace may have the same path, and a copy has the same id.
    ...elsewhere.map(({ pipeline, taskQueue }) => {
      const remedy = `crosswind schedule delete ${pipeline} --task-queue ${taskQueue}`;
      return `${pipeline} is also scheduled on task queue ${taskQueue}. To stop that, run \`${remedy}\`.`;
    }),
  ];
  return { changes, warnings };
}
