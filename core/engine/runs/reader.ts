import { groupBy } from '../../base/collections';
import { parseJson } from '../../base/json';
import { mapLimited } from '../../base/limit';
import { newerFormat } from '../store/manifest';
import { ownerIsDead } from '../store/scratch';
import type { Store, StoredObject } from '../store/store';
import type { Ref } from '../store/workspace';
import { identityOf } from './identity';
import { type PlanRecord, RUNS, RunRecords, type RunRecord } from './records';

export const HOUR = 3_600_000;
const STEP_DOCUMENT = /^runs\/[0-9a-f-]{36,}\/[\w-]+\.(output|plan-[0-9a-f]+)\.json$/;

/** A run, as its records tell. Times are in milliseconds since 1970. */
export interface Run {
  id: string;
  folder: string;
  workflowId?: string;
  name?: string;
  /** Its pipeline and its parameters. */
  identity: string;
  graphFormat?: number;
  /** The pipeline definition whose steps it has. Null if it has none, and absent if its records don't tell. */
  definition?: string | null;
  /** The steps of its graph that are run part by part. */
  parted?: string[];
  /** `until` or `dates` cut it short, or it has `unfinished` steps. */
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
  graph?: { format: number; params?: Record<string, string>; definition?: string | null; steps: string[] };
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
      const endedAt = record?.endedAt
        ? Date.parse(record.endedAt)
        : isOpen
          ? undefined
          : times.reduce((a, b) => Math.max(a, b));
      const common = { id: folder.slice(RUNS.length + 1), folder, endedAt, documents };
      if (record?.format && record.startedAt) {
        const { workflowId, name, startedAt, completed = false } = record;
        const keys = new Map(documents.map((document) => [document.key, document]));
        const { graph } = keys.has(`${folder}/graph.json`) ? await this.read(keys.get(`${folder}/graph.json`)!) : {};
        const unfinished = (graph?.steps ?? []).filter((step) => !keys.has(`${folder}/${step}.output.json`));
        return {
          ...common,
          workflowId,
          name,
          completed,
          unfinished,
          startedAt: Date.parse(startedAt),
          isLocal: Boolean(record.process),
          graphFormat: graph?.format,
          definition: graph?.definition,
          parted: graph?.steps,
          identity: identityOf({ params: graph?.params, ...record }),
          isPartial: Boolean(record.until ?? record.dates) || unfinished.length > 0,
        };
      }
      // The user may have had a folder `runs` before it became a workspace's.
      if (!documents.some(({ key }) => STEP_DOCUMENT.test(key))) return undefined;
      return {
        ...common,
        identity: identityOf({}),
        startedAt: times.reduce((a, b) => Math.min(a, b)),
        completed: false,
      };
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

  private async read({ key, size, modified }: StoredObject): Promise<Contents> {
    const stamp = `${key} ${size} ${modified}`;
    if (!this.seen.has(stamp)) {
      // No run can use a damaged document, so that refers to nothing.
      const value = parseJson((await this.store.read(key))?.bytes);
      const record = key.endsWith('/run.json') ? (value as RunRecord | undefined) : undefined;
      if (record && record.format > 1) throw newerFormat(this.store.locate(key), record.format);
      this.seen.set(stamp, {
        record,
        graph: key.endsWith('/graph.json') ? outlineOf(value) : undefined,
        refs: refsIn(value),
      });
    }
    return this.seen.get(stamp)!;
  }
}

/** Format 1 called a step's name `name`, and its definition `include`. */
function outlineOf(value: unknown): Contents['graph'] {
  const graph = value as
    | {
        format: number;
        params?: Record<string, string>;
        definition?: string;
        include?: string;
        steps?: { step?: string; name: string }[];
      }
    | undefined;
  return (
    graph?.steps && {
      format: graph.format,
      params: graph.params,
      definition: graph.definition ?? graph.include ?? null,
      steps: graph.steps.map(({ step, name }) => step ?? name),
    }
  );
}

/** A step's plan in the newest of these runs that finished it, or else that planned it. */
export async function lastPlanOf(
  store: Store,
  runs: readonly Run[],
  step: string,
): Promise<{ plan: PlanRecord; run: Run } | undefined> {
  const planIn = ({ folder, documents }: Run): string | undefined =>
    documents.filter(({ key }) => key.startsWith(`${folder}/${step}.plan-`)).sort((a, b) => b.modified - a.modified)[0]
      ?.key;
  const planned = runs.filter(planIn);
  const run =
    planned.findLast(({ folder, documents }) => documents.some(({ key }) => key === `${folder}/${step}.output.json`)) ??
    planned.at(-1);
  // Another run may remove these at any moment.
  const plan =
    run &&
    (await new RunRecords(store, run.id).read<PlanRecord>(planIn(run)!.slice(run.folder.length + 1, -'.json'.length)));
  return plan && { plan, run };
}
