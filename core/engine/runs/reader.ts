import { groupBy } from '../../base/collections';
import { parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import { newerFormat } from '../store/manifest';
import { ownerIsDead } from '../store/scratch';
import type { Store, StoredObject } from '../store/store';
import type { Ref } from '../store/workspace';
import { RUNS, RunRecords, type RunRecord } from './records';

export const HOUR = 3_600_000;
const STEP_DOCUMENT = /^runs\/[0-9a-f-]{36,}\/[\w-]+\.(output|plan-[0-9a-f]+)\.json$/;

/** A run, as its records tell. Times are in milliseconds since 1970. */
export interface Run {
  folder: string;
  workflowId?: string;
  name?: string;
  workflowType?: string;
  /** `until` cut it short, or it has `unfinished` steps. */
  isPartial?: boolean;
  /** The steps of its graph file that have no output: they failed, were left out, or are still to come. */
  unfinished?: string[];
  startedAt: number;
  endedAt?: number;
  completed: boolean;
  /** It ran within one process. Once it has ended, nothing is kept for it. */
  isLocal?: boolean;
  documents: StoredObject[];
}

interface Contents {
  record?: RunRecord;
  /** Of a graph file. */
  steps?: string[];
  refs: Set<string>;
}

export const idOf = ({ step, key }: Pick<Ref, 'step' | 'key'>): string => `${step}/${key}`;

/** The results that a value refers to, at any depth. */
export function refsIn(value: unknown, found = new Set<string>()): Set<string> {
  if (typeof value !== 'object' || value === null) return found;
  const { workspace, step, key } = value as Partial<Ref>;
  if (typeof workspace === 'string' && typeof step === 'string' && typeof key === 'string')
    found.add(idOf({ step, key }));
  else for (const inner of Object.values(value)) refsIn(inner, found);
  return found;
}

/** Reads run records, each document only once for as long as it stays the same. */
export class RunReader {
  private readonly seen = new Map<string, Contents>();

  constructor(private readonly store: Store) {}

  /** Oldest first. */
  async list(): Promise<Run[]> {
    const folders = groupBy(await this.store.list(`${RUNS}/`), ({ key }) => key.split('/', 2).join('/'));
    const open = new Set((await RunRecords.open(this.store)).map(({ id }) => `${RUNS}/${id}`));
    const runs = await mapLimited([...folders], 16, async ([folder, documents]): Promise<Run | undefined> => {
      const own = documents.find(({ key }) => key === `${folder}/run.json`);
      const record = own && (await this.read(own)).record;
      const times = documents.map(({ modified }) => modified);
      // A record may be damaged, or lack its end because the disk was full.
      const isOpen = open.has(folder) && !(record?.process && ownerIsDead(record.process));
      const endedAt = record?.endedAt ? Date.parse(record.endedAt) : isOpen ? undefined : Math.max(...times);
      if (record?.format && record.startedAt) {
        const { workflowId, name, workflowType, startedAt, completed = false } = record;
        const unfinished = await this.unfinishedIn(folder, documents);
        const isPartial = Boolean(record.until) || unfinished.length > 0;
        const kind = { isLocal: Boolean(record.process), isPartial, unfinished };
        return {
          folder,
          workflowId,
          name,
          workflowType,
          ...kind,
          startedAt: Date.parse(startedAt),
          endedAt,
          completed,
          documents,
        };
      }
      // The user may have had a folder `runs` before it became a workspace's.
      if (!documents.some(({ key }) => STEP_DOCUMENT.test(key))) return undefined;
      return { folder, startedAt: Math.min(...times), endedAt, completed: false, documents };
    });
    return runs.filter((run) => run !== undefined).sort((a, b) => a.startedAt - b.startedAt);
  }

  /** The results that these runs have planned or made. */
  async refsOf(runs: readonly Run[]): Promise<Set<string>> {
    const documents = runs.flatMap((run) => run.documents);
    return new Set(
      (await mapLimited(documents, 16, (document) => this.read(document))).flatMap(({ refs }) => [...refs]),
    );
  }

  private async unfinishedIn(folder: string, documents: StoredObject[]): Promise<string[]> {
    const named = (name: string): StoredObject | undefined =>
      documents.find(({ key }) => key === `${folder}/${name}.json`);
    const graph = named('graph');
    const { steps = [] } = graph ? await this.read(graph) : {};
    return steps.filter((step) => !named(`${step}.output`));
  }

  private async read({ key, size, modified }: StoredObject): Promise<Contents> {
    const stamp = `${key} ${size} ${modified}`;
    if (!this.seen.has(stamp)) {
      // No run can use a damaged document, so that refers to nothing.
      const value = parseJson((await this.store.read(key))?.bytes);
      const record = key.endsWith('/run.json') ? (value as RunRecord | undefined) : undefined;
      if (record && record.format > 1) throw newerFormat(this.store.locate(key), record.format);
      const graph = key.endsWith('/graph.json') ? (value as { steps?: { name: string }[] } | undefined) : undefined;
      this.seen.set(stamp, { record, steps: graph?.steps?.map(({ name }) => name), refs: refsIn(value) });
    }
    return this.seen.get(stamp)!;
  }
}
