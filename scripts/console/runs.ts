// One run, from what the `runs` commands use.
import { InputError } from '../../core/base/errors';
import { compareRuns, compareValues } from '../../core/engine/history/compare';
import { executionOf, isSuccess, isUnderWay, type RunStory } from '../../core/engine/history/entry';
import { findRun, storyNow } from '../../core/engine/history/find-runs';
import { logsPrefix, partOfLog } from '../../core/engine/runs/part-log';
import { peekProgress } from '../../workers/progress-watch';
import type { Progress } from '../../workflows/progress';
import { Latest } from './latest';
import type { Project } from './project';
import type { Link } from './temporal-link';
import type { ComparisonView, OutputView, RunView } from './views';

export const namespacePage = (link?: Link): string | undefined =>
  link?.ui && `${link.ui}/namespaces/${encodeURIComponent(link.namespace)}`;

export class Runs {
  /** Temporal Cloud bills each query, so all who watch a run share one. */
  private readonly progress = new Latest<Progress | undefined>(2000, 100);

  constructor(private readonly project: Project) {}

  async find(name: string): Promise<RunStory | undefined> {
    const workspace = await this.project.cli.existingWorkspace();
    return workspace && findRun(workspace.store, name);
  }

  async story(name: string): Promise<RunStory> {
    const story = await this.find(name);
    if (story) return story;
    throw new InputError(`There is no run ${name}.`, 'The history may have dropped it.');
  }

  /** Null is no error, since a run that has just been started is listed only once a worker opens it. */
  async run(name: string): Promise<RunView | null> {
    const [story, link] = [await this.find(name), await this.project.link()];
    if (!story) return null;
    const { workflowId, runId } = executionOf(story);
    const peek = (): Promise<Progress | undefined> => peekProgress(link!.client.workflow.getHandle(workflowId, runId));
    const requests = (story.requests ?? []).map((request) => ({
      ...request,
      compared: compareValues(request.approvedSummaries, request.summaries),
    }));
    const ui = namespacePage(link);
    return {
      story,
      requests,
      ...(await this.project.standingOf(story.pipeline)),
      progress: link && story.status === 'running' ? (await this.progress.get(story.id, peek)).value : undefined,
      ui: ui && `${ui}/workflows/${encodeURIComponent(workflowId)}/${encodeURIComponent(runId)}`,
    };
  }

  /** Beside the pipeline's last earlier run that completed, or else that ended at all. */
  async comparison(name: string): Promise<ComparisonView> {
    const story = await this.story(name);
    const earlier = (await this.project.runs()).filter(
      (run) => run.pipeline === story.pipeline && run.startedAt < story.startedAt && !isUnderWay(run),
    );
    const last = earlier.find(isSuccess) ?? earlier.at(0);
    const before = last && (await storyNow((await this.project.workspace()).store, last));
    return { last, ...compareRuns(before ?? { ...story, params: {}, steps: [] }, story) };
  }

  /** @param id Of the run's records. */
  async output(id: string, step: string, label: string): Promise<OutputView> {
    if (![id, step].every((name) => /^[\w-]+$/.test(name))) return { labels: [], text: '' };
    const { store } = await this.project.workspace();
    const logs = (await store.list(`${logsPrefix(id)}${step}/`)).map(({ key }) => ({ key, ...partOfLog(key) }));
    // What a step prints outside its parts has no label.
    const chosen = logs.filter((log) => (log.label || step) === label);
    const texts = await Promise.all(
      chosen.map(async ({ key }) => new TextDecoder().decode((await store.read(key))?.bytes)),
    );
    return { labels: [...new Set(logs.map((log) => log.label || step))], text: texts.join('') };
  }
}
