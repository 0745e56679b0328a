// The pipelines, their graphs and the states of their parts, from what `graph`, `status` and `schedule list` use.
import { groupBy } from '../../core/base/collections';
import { InputError, messageOf } from '../../core/base/errors';
import { labelsInBrief } from '../../core/engine/graph/labels';
import { identityOfEntry, isUnderWay, type RunEntry } from '../../core/engine/history/entry';
import { storyNow } from '../../core/engine/history/find-runs';
import { graphOf, type PipelineInput } from '../../core/engine/pipelines/resolve-pipeline';
import type { CacheStatus, PartStatus } from '../../core/engine/pipelines/status';
import { PartRecords } from '../../core/engine/runs/part-records';
import type { Config } from '../config/config';
import { outlineOf } from '../running/outline';
import { hostOf, resolveHere, statusHere } from '../running/pipelines';
import { listed, type Listed, whenText } from '../schedules/listing';
import { ourSchedules } from '../schedules/ours';
import { partsLeftBy } from './last-left';
import { Latest } from './latest';
import type { Project } from './project';
import type {
  Counts,
  GridView,
  Known,
  OverviewView,
  Params,
  PartView,
  PipelineSummary,
  PipelineView,
  PlanView,
} from './views';

const RUNS_SHOWN = 20;
const MOST_READ = 50;

type Outline = Pick<PipelineView, 'steps' | 'params' | 'datedSteps' | 'partedSteps'>;

function countsOf(steps: CacheStatus[]): Counts {
  const counts: Counts = {};
  for (const { parts } of steps) for (const { state } of parts) counts[state] = (counts[state] ?? 0) + 1;
  return counts;
}

function gridOf(steps: CacheStatus[]): GridView {
  const axes = new Map<string, number>();
  const rows = steps.map(({ step, state, why, parts }) => {
    const labels = JSON.stringify(parts.map(({ label }) => label));
    const isWhole = parts.every(({ label }) => label === step);
    if (!isWhole && !axes.has(labels)) axes.set(labels, axes.size);
    const cells = parts.map((part) => part.state[0]).join('');
    return { step, state, why, cells, axis: isWhole ? undefined : axes.get(labels) };
  });
  return { axes: [...axes.keys()].map((labels) => JSON.parse(labels) as string[]), rows, counts: countsOf(steps) };
}

const mapped = <From, To>({ value, ...known }: Known<From>, map: (value: From) => To): Known<To> =>
  value === undefined ? known : { ...known, value: map(value) };

export class Pipelines {
  private readonly outlines = new Latest<Outline>(2000, 5000);
  private readonly statuses = new Latest<CacheStatus[]>(3000, 100);
  /** Temporal Cloud bills each look at a schedule. */
  private readonly schedules = new Latest<Listed[]>(30_000, 100);

  constructor(private readonly project: Project) {}

  async overview(): Promise<OverviewView> {
    const [{ pipelines, problem }, runs] = [await this.config(), await this.project.runs()];
    const byName = groupBy(runs, ({ pipeline }) => pipeline);
    const summaries = [...new Set([...pipelines.keys(), ...byName.keys()])].map(async (name) => {
      const own = byName.get(name) ?? [];
      const [summary, status] = await Promise.all([
        this.summary(name, pipelines, runs),
        pipelines.has(name) ? this.status(name, {}, own) : undefined,
      ]);
      return { ...summary, parts: status && mapped(status, countsOf) };
    });
    const waiting = runs.filter(({ status }) => status === 'waiting');
    return { pipelines: await Promise.all(summaries), waiting, problem };
  }

  async pipeline(name: string, given: Params): Promise<PipelineView | null> {
    const [{ pipelines, problem }, runs] = [await this.config(), await this.project.runs()];
    const [summary, known] = await Promise.all([
      this.summary(name, pipelines, runs),
      pipelines.has(name) ? this.outlines.get(name, () => this.outline(name)) : undefined,
    ]);
    const [last] = summary.runs as (RunEntry | undefined)[];
    if (!known && !last) return null;
    const outline = known?.value ?? (await this.outlineOfRun(last));
    return { ...summary, ...outline, params: { ...outline.params, ...given }, problem: problem ?? known?.problem };
  }

  async grid(name: string, params: Params): Promise<Known<GridView>> {
    return mapped(await this.status(name, params), gridOf);
  }

  /** A part that would run again has the files of its last build. */
  async part(name: string, params: Params, step: string, label: string): Promise<(PartView & PartStatus) | null> {
    const steps = (await this.status(name, params)).value;
    const part = steps?.find((each) => each.step === step)?.parts.find((each) => each.label === label);
    const workspace = await this.project.cli.existingWorkspace();
    if (!part || !workspace) return part ?? null;
    const { builds, failure } = await new PartRecords(workspace.store, name, step).read(label);
    const values = { ...(await this.outlines.get(name, () => this.outline(name))).value?.params, ...params };
    const build =
      builds.find(({ result }) => workspace.locate(result) === part.folder) ??
      builds.find(({ key }) => Object.entries(key.params).every(([param, value]) => values[param] === value));
    const run = part.state === 'failed' ? failure?.run : build?.run;
    const folder = part.folder ?? (build && part.state !== 'failed' ? workspace.locate(build.result) : undefined);
    // What it was seen to read leaves out what it declares.
    const declared = Object.keys({ ...build?.key.item, ...build?.key.own, ...build?.key.inputs });
    const read = [...new Set([...declared, ...(part.seen?.read ?? [])])].slice(0, MOST_READ);
    return {
      ...part,
      seen: part.seen && { ...part.seen, read },
      folder,
      builtBy: (await this.project.runs()).find(({ id }) => id === run),
    };
  }

  /** As `run --dry-run`. */
  async plan(input: PipelineInput): Promise<Known<PlanView>> {
    const { cli } = this.project;
    try {
      const steps = (await statusHere(cli, await resolveHere(cli, input))).map(({ step, state, why, parts }) => {
        const runs = (at: number): boolean => ['stale', 'failed', 'unknown'].includes(parts[at].state);
        const labels = parts.map(({ label }) => label);
        const count = labels.filter((_, at) => runs(at)).length;
        return { step, state, why, count, labels: labels[0] === step ? '' : labelsInBrief(labels, runs) };
      });
      return { value: { steps } };
    } catch (error) {
      if (error instanceof InputError) return { problem: error.message };
      throw error;
    }
  }

  /** A mistake in temporal.yaml must not hide the history. */
  private config(): Promise<Pick<Config, 'pipelines'> & { problem?: string }> {
    return this.project.cli.config().catch((error: unknown) => ({ pipelines: new Map(), problem: messageOf(error) }));
  }

  private async summary(name: string, pipelines: Config['pipelines'], all: RunEntry[]): Promise<PipelineSummary> {
    const find = (): Promise<Listed[]> =>
      this.project.onServer(async (link) =>
        Promise.all((await ourSchedules(link, pipelines.keys())).map((schedule) => listed(link, schedule))),
      );
    const { value: schedules } = await this.schedules.get('', find, `${this.project.actions} ${all[0]?.id}`);
    const [schedule, own] = [schedules?.find((each) => each.name === name), pipelines.get(name)];
    return {
      name,
      ...(await this.project.standingOf(name, pipelines)),
      runs: all.filter(({ pipeline }) => pipeline === name).slice(0, RUNS_SHOWN),
      when: schedule ? whenText(schedule.schedule, schedule) : whenText(own?.schedule?.cron, own?.trigger),
      schedule: schedule && { paused: schedule.paused, nextRun: schedule.nextRun },
    };
  }

  private async outline(name: string): Promise<Outline> {
    const host = await hostOf(this.project.cli);
    const settings: Parameters<typeof graphOf>[0] = (await host.pipelines())[name];
    const graph = await graphOf(settings, host);
    return {
      steps: outlineOf(graph),
      params: { ...graph.file?.params, ...(settings.params as Params) },
      partedSteps: graph.file?.steps.map(({ step }) => step) ?? [],
      datedSteps: graph.file?.steps.flatMap(({ step, isDated }) => (isDated ? step : [])) ?? [],
    };
  }

  private async outlineOfRun(run?: RunEntry): Promise<Outline> {
    const story = run && (await storyNow((await this.project.workspace()).store, run));
    const steps = story?.steps.map(({ step, needs = [], session }) => ({ step, needs, session })) ?? [];
    return { steps, params: run?.params ?? {}, datedSteps: [], partedSteps: [] };
  }

  private async status(name: string, params: Params, known?: RunEntry[]): Promise<Known<CacheStatus[]>> {
    const { cli } = this.project;
    const runs = known ?? (await this.project.runs()).filter(({ pipeline }) => pipeline === name);
    const lastEnd = runs.reduce(
      (last, run) => (isUnderWay(run) || run.finishedAt! < last ? last : run.finishedAt!),
      '',
    );
    const defaults = (await this.outlines.get(name, () => this.outline(name))).value?.params ?? {};
    const changed = Object.entries(params).filter(([param, value]) => defaults[param] !== value);
    const find = async (): Promise<CacheStatus[]> => statusHere(cli, await resolveHere(cli, { name, params }), true);
    const identity = identityOfEntry({ pipeline: name, params: { ...(defaults as Params), ...params } });
    const last = runs.find((run) => !isUnderWay(run) && identityOfEntry(run) === identity);
    const guess = last && (async () => partsLeftBy(await this.project.workspace(), last.id));
    return this.statuses.get(JSON.stringify([name, changed.sort()]), find, `${this.project.actions} ${lastEnd}`, guess);
  }
}
