import { compareText, pick } from '../../base/collections';
import { parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import { HISTORY } from '../runs/part-log';
import { writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import type { Store } from '../store/store';
import { FORMAT, isUnderWay, type RunEntry, type RunIdentity, type RunStory } from './entry';
import { BOUNDS, surplusOf } from './prune';

const INDEX = `${HISTORY}/index.json`;
const STORY = /^history\/([\w-]+)\/run\.json$/;

function isEntry(value: unknown): value is RunEntry {
  const { id, workflowId, pipeline, status, outcome, startedAt } = (value ?? {}) as Record<string, unknown>;
  const texts = [id, workflowId, pipeline, status, outcome, startedAt];
  // The id names a folder to remove.
  return texts.every((text) => typeof text === 'string') && /^[\w-]+$/.test(id as string);
}

const ENTRY_FIELDS = [
  'id',
  'workflowId',
  'executionId',
  'runId',
  'pipeline',
  'params',
  'startedAt',
  'status',
  'outcome',
  'verdict',
  'finishedAt',
  'bytes',
] as const;
const entryOf = (story: RunStory): RunEntry => pick(story, ENTRY_FIELDS);

const byStart = (a: RunEntry, b: RunEntry): number => compareText(a.startedAt, b.startedAt);

/**
 * The runs of a workspace, which outlive their working records and Temporal's history. Each has a folder, and one
 * index lists them all, so that neither a list nor a run's end costs more as logs pile up.
 */
export class RunHistory {
  constructor(
    private readonly store: Store,
    private readonly bounds = BOUNDS,
  ) {}

  /** Oldest first. */
  async list(): Promise<RunEntry[]> {
    return (await this.readIndex()).entries;
  }

  /** Undefined until the run has ended. */
  async find(id: string): Promise<RunStory | undefined> {
    const key = `${HISTORY}/${id}/run.json`;
    const story = this.parse<RunStory>(key, (await this.store.read(key))?.bytes);
    return isEntry(story) ? story : undefined;
  }

  /** Resolves to false if the run was listed already. */
  begin(run: RunIdentity): Promise<boolean> {
    const entry: RunEntry = { ...run, status: 'running', outcome: 'It has not ended yet.' };
    return this.change((entries) => (entries.some(({ id }) => id === run.id) ? undefined : [...entries, entry]));
  }

  /** Changes the line of a run that is under way. */
  update(id: string, change: Partial<RunEntry>): Promise<boolean> {
    return this.change((entries) =>
      entries.map((entry) => (entry.id === id && isUnderWay(entry) ? { ...entry, ...change } : entry)),
    );
  }

  /** Also removes the runs that no longer fit, with their logs. It may be repeated. */
  async end(story: RunStory): Promise<void> {
    const folder = `${HISTORY}/${story.id}/`;
    const logs = (await this.store.list(folder)).filter(({ key }) => key !== `${folder}run.json`);
    const bytes = logs.reduce((sum, { size }) => sum + size, JSON.stringify(story).length);
    const whole = { ...story, bytes };
    await writeJson(this.store, `${folder}run.json`, whole);
    await this.change(async (before) => {
      const entries = [...before.filter(({ id }) => id !== story.id), entryOf(whole)].sort(byStart);
      const surplus = surplusOf(entries, this.bounds);
      // The folders go first, so that a kill leaves none that the index has forgotten.
      for (const { id } of surplus) await this.store.remove(`${HISTORY}/${id}`);
      return entries.filter((entry) => !surplus.includes(entry));
    });
  }

  private async change(
    decide: (entries: RunEntry[]) => Promise<RunEntry[]> | RunEntry[] | undefined,
  ): Promise<boolean> {
    for (;;) {
      const { entries, tag } = await this.readIndex();
      const runs = await decide(entries);
      if (!runs) return false;
      if (await writeJson(this.store, INDEX, { format: FORMAT, runs }, tag ? { tag } : 'absent')) return true;
    }
  }

  /** An index that is lost or damaged is made again from the runs' folders. */
  private async readIndex(): Promise<{ entries: RunEntry[]; tag?: string }> {
    const object = await this.store.read(INDEX);
    const runs = this.parse<{ runs: unknown }>(INDEX, object?.bytes)?.runs;
    if (Array.isArray(runs) && runs.every(isEntry)) return { entries: runs.sort(byStart), tag: object?.tag };
    const ids = (await this.store.list(`${HISTORY}/`)).flatMap(({ key }) => STORY.exec(key)?.[1] ?? []);
    const stories = await mapLimited(ids, 16, (id) => this.find(id));
    return { entries: stories.flatMap((story) => (story ? entryOf(story) : [])).sort(byStart), tag: object?.tag };
  }

  private parse<Document>(key: string, bytes: Uint8Array | undefined): Document | undefined {
    const document = parseJson(bytes) as (Document & { format: number }) | null | undefined;
    if (document && document.format > FORMAT) throw newerFormat(this.store.locate(key), document.format);
    return document?.format === FORMAT ? document : undefined;
  }
}
