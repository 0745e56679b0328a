// The activities of the steps that are run part by part: all of a graph file's, and those in code that have its keys.
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError } from '../core/base/errors';
import type { Offer } from '../core/engine/parts/help';
import type { StepEnd } from '../core/engine/parts/needs';
import type { PartHost } from '../core/engine/parts/run';
import type { GraphSettings } from '../core/engine/pipelines/resolve-pipeline';
import type { Setting } from '../core/engine/runner/step-call';
import { withTimeLimit } from '../core/engine/runner/time-limit';
import type { RunGraph } from '../core/engine/runs/run-graph';
import type { StepProgress } from '../core/engine/steps/progress';
import { resolvePattern } from '../core/engine/store/pattern';
import { RESULT_LOST_CODE } from '../core/engine/store/shelf';
import { HELP_ACTIVITY, STEPS_ACTIVITY } from '../workflows/names';
import type { Stoppers } from '../workflows/schedule';
import { withAttempt } from './attempt';
import { NewsSender } from './news';
import { deadlineOf, logOfRun, type OpenRuns } from './open-runs';
import { ApplicationFailure } from './sdk';
import type { SessionGuard } from './session-guard';
import { findStep, type WorkerSetup } from './setup';

const ATTEMPTS = 5;
const DECLINE_MS = 100;

export interface StepsCall extends Setting {
  stage: string;
  /** In order. */
  steps: string[];
  stoppers: Stoppers;
  mayDecline: boolean;
}

/** `declined` asks for the activity to be scheduled again, for another worker. */
export type StepsReply = StepProgress[] | 'declined';

export interface HelpCall extends Setting {
  /** Its name among the run's records. */
  offer: string;
}

/** A worker runs commands only for a pipeline that its own settings give a graph file, and in that file's folder. */
async function graphFileOf(
  { pipelines, folder }: WorkerSetup,
  { pipeline, isFile }: RunGraph,
): Promise<string | undefined> {
  if (!isFile) return undefined;
  const all = await pipelines();
  const { graph } = Object.hasOwn(all, pipeline) ? (all[pipeline] as GraphSettings) : {};
  if (graph !== undefined) return resolvePattern(folder, graph);
  throw new InputError(
    `This worker has no graph file for the pipeline ${pipeline}, so it runs none of its steps.`,
    "Start every worker on the step's task queue with a temporal.yaml that has the pipeline.",
  );
}

export function partedActivities(setup: WorkerSetup, runs: OpenRuns, sessions: SessionGuard): object {
  const { workspace, resources, capacity, draining, definitions } = setup;

  function withHost<T>(call: Setting, work: (host: PartHost) => Promise<T>, news?: NewsSender): Promise<T> {
    const inSession: Parameters<typeof withAttempt<T>>[2] = (attempt) =>
      sessions.run(attempt, async (outer, adopt) => {
        const { records, record, graph } = await runs.find(call);
        const graphFile = await graphFileOf(setup, graph);
        const included = graph.isFile ? definitions.find(({ name }) => name === graph.definition) : undefined;
        return withTimeLimit(outer, deadlineOf(record), (guard) =>
          work({
            ...guard,
            workspace,
            resources,
            records,
            record,
            graph,
            graphFile,
            folder: graphFile ? dirname(graphFile) : setup.folder,
            worker: { capacity, draining, adopt, round: call.round, log: logOfRun(call.run.workflowId) },
            findStep: (name) => findStep(setup, name),
            async handoverOf(step, output) {
              const context = { workspace, resources, signal: guard.signal, progress: () => {} };
              return {
                ...(included ? await included.handoverOf(context, step, output) : { files: {}, made: output }),
                value: output,
              };
            },
          }),
        );
      });
    return withAttempt({ ...call, attempts: ATTEMPTS }, workspace.localFolder, inSession, () => news?.atWork());
  }

  async function runSteps(call: StepsCall): Promise<StepsReply> {
    const { stage, steps, session, stoppers } = call;
    // The command that started a run should run its commands, with its variables, and for as long as they take.
    if (call.mayDecline && setup.isAnothers?.(call.run.workflowId)) return sleep(DECLINE_MS, 'declined');
    const [{ PartScheduler }, { Offers }] = await Promise.all([
      import('../core/engine/parts/scheduler'),
      import('./offers'),
    ]);
    const news = new NewsSender(stage, steps.length);
    const work = async (host: PartHost): Promise<StepProgress[]> => {
      const specs = new Set(host.graph.steps.map(({ step }) => step));
      const stray = steps.find((step) => !specs.has(step));
      if (stray)
        throw new InputError(`The pipeline ${host.graph.pipeline} has no step ${stray}.`, 'Start it with runPipeline.');
      // A step with an activity of its own leaves no record if it fails.
      const endOf = (step: string): Promise<StepEnd> | undefined =>
        specs.has(step) || !Object.hasOwn(stoppers, step)
          ? undefined
          : Promise.resolve({
              outcomes: [],
              isLabelled: false,
              isDated: false,
              obstacle: { state: stoppers[step] as 'failed' },
            });
      const offers = setup.isAnothers
        ? undefined
        : new Offers({ run: call.run, round: call.round, session, epoch: call.epoch }, host.records, workspace.store);
      const worker = { ...host.worker!, offer: offers && offers.offer.bind(offers) };
      let [hasFailed, goesOn] = [true, false];
      try {
        const ended = await PartScheduler.run(
          { ...host, worker },
          { steps, session, endOf, onChange: (step, progress) => news.hear(step, progress) },
        );
        hasFailed = false;
        return ended.map(({ tally }) => news.inBrief(tally.progress));
      } catch (error) {
        goesOn = codeOf(error) === RESULT_LOST_CODE || (draining.aborted && error === draining.reason);
        throw error;
      } finally {
        await Promise.all([offers?.close(goesOn), news.close(hasFailed && !host.signal.aborted)]);
      }
    };
    return withHost(call, work, news);
  }

  async function help(call: HelpCall): Promise<number> {
    if (setup.isAnothers || !capacity.hasRoom)
      throw ApplicationFailure.create({ message: 'This worker has no room.', category: 'BENIGN' });
    const { helpWith } = await import('../core/engine/parts/help');
    return withHost(call, async (host) => {
      const offer = /^offer-\w+$/.test(call.offer) && (await host.records.read<Offer>(call.offer));
      return offer ? helpWith(host, offer) : 0;
    });
  }

  return { [STEPS_ACTIVITY]: runSteps, [HELP_ACTIVITY]: help };
}
