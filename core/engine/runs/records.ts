import { parseJson } from '../../base/json';
import type { Notice, Part, StepContext, StepReport } from '../steps/step';
import { digestOfBytes } from '../store/digest';
import { writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import { resultLost } from '../store/shelf';
import type { Store } from '../store/store';
import type { Ref } from '../store/workspace';

export const RUNS = 'runs';
/** An empty object for each run that has not ended. It is the first thing that a run writes, and the last to go. */
const OPEN = 'sessions/open/';
const FORMAT = 1;
const LARGE_BYTES = 2 ** 16;

/** Names a run's records. It travels with every activity, in place of options, plans and outputs. */
export interface RunRef {
  workspace: string;
  id: string;
  workflowId: string;
}

/** `runs/ID/run.json`. Every ref in the documents beside it is a result that the run uses. */
export interface RunRecord {
  format: typeof FORMAT;
  workflowId: string;
  runId: string;
  /** The pipeline's, or else the workflow's type. gc keeps the cache of each name's latest runs. */
  name?: string;
  /** For a run within one process, which no Temporal server knows: that process, as an `ownedName`. */
  process?: string;
  /** Set where a host's workflow gave the name, which another of its workflows may give too. */
  workflowType?: string;
  /** It was told to stop early, so it doesn't displace the last whole run. */
  until?: string;
  /** The steps whose cached results it builds again. */
  force?: string[];
  /** When its time is up, in milliseconds since 1970. */
  deadline?: number;
  options: unknown;
  startedAt: string;
  endedAt?: string;
  completed?: boolean;
}

export interface PlanRecord {
  startedAt: string;
  earlier: StepContext<unknown>['earlier'];
  parts: (Part<unknown> & { ref: Ref })[];
}

export interface OutputRecord {
  /** Absent for an output that was given to a local run. */
  report?: StepReport;
  warnings: string[];
  notices?: Notice[];
  /** Of its parts: the first and the last few. */
  labels?: string[];
  output: unknown;
}

/** The fields before the output, which is written last. Within a text, quotes are escaped. */
function headOf(bytes: Buffer): Omit<OutputRecord, 'output'> | undefined {
  const end = bytes.indexOf(',"output":');
  return end < 0 ? undefined : (parseJson(Buffer.concat([bytes.subarray(0, end), Buffer.from('}')])) as OutputRecord);
}

/** What a run keeps in the workspace, so that Temporal's payloads stay small however many parts there are. */
export class RunRecords {
  constructor(
    private readonly store: Store,
    readonly id: string,
  ) {}

  static async open(store: Store): Promise<RunRecords[]> {
    return (await store.list(OPEN)).map(({ key }) => new RunRecords(store, key.slice(OPEN.length)));
  }

  /** A run that goes back for a lost result begins again, and keeps the time by which steps know it. */
  async begin(record: Omit<RunRecord, 'format' | 'startedAt'>): Promise<void> {
    await this.store.write(OPEN + this.id, new Uint8Array());
    const startedAt = (await this.find())?.startedAt ?? new Date().toISOString();
    await this.write('run', { format: FORMAT, ...record, startedAt });
  }

  async end(completed: boolean): Promise<void> {
    const record = await this.find();
    try {
      if (record && !record.endedAt)
        await this.write('run', { ...record, endedAt: new Date().toISOString(), completed });
    } finally {
      // On a full disk only this works, and without it gc would keep the run's results.
      await this.store.remove(OPEN + this.id);
    }
  }

  /** Removes every trace of the run, so that gc keeps nothing for it. */
  async discard(): Promise<void> {
    await this.store.remove(`${RUNS}/${this.id}`);
    await this.store.remove(OPEN + this.id);
  }

  async find(): Promise<RunRecord | undefined> {
    const record = await this.read<RunRecord>('run');
    if (record && record.format > FORMAT) throw newerFormat(this.store.locate(this.keyOf('run')), record.format);
    return record;
  }

  async run(): Promise<RunRecord> {
    return (await this.find()) ?? this.lost('run');
  }

  /** When the run last wrote anything, in milliseconds since 1970. */
  async lastWritten(): Promise<number> {
    const written = await Promise.all([OPEN + this.id, `${RUNS}/${this.id}/`].map((prefix) => this.store.list(prefix)));
    return Math.max(0, ...written.flat().map(({ modified }) => modified));
  }

  /** The commands that the run began with. Only a worker that read them from its own files writes this. */
  saveGraph(graph: object): Promise<void> {
    return this.write('graph', graph);
  }

  findGraph<Graph>(): Promise<Graph | undefined> {
    return this.read<Graph>('graph');
  }

  /** Resolves to the plan's name. Each has its own, so that a late attempt can't replace the one in use. */
  async savePlan(step: string, plan: PlanRecord): Promise<string> {
    const name = `${step}.plan-${digestOfBytes(JSON.stringify(plan)).slice(0, 12)}`;
    await this.write(name, plan);
    return name;
  }

  async plan(name: string): Promise<PlanRecord> {
    return (await this.read<PlanRecord>(name)) ?? this.lost(name);
  }

  /** The keys of the cached results that the run has dropped to force a step. */
  async dropped(step: string): Promise<string[]> {
    return (await this.read<string[]>(`${step}.dropped`)) ?? [];
  }

  saveDropped(step: string, keys: string[]): Promise<void> {
    return this.write(`${step}.dropped`, keys);
  }

  saveOutput(step: string, { output, ...head }: OutputRecord): Promise<void> {
    return this.write(`${step}.output`, { ...head, output });
  }

  /** Every step asks for all earlier ones' records, and uses few. So a large output is parsed only when it is first used. */
  async output(step: string): Promise<OutputRecord> {
    const name = `${step}.output`;
    const { bytes = new Uint8Array() } = (await this.store.read(this.keyOf(name))) ?? {};
    const whole = (): OutputRecord => (parseJson(bytes) as OutputRecord | undefined) ?? this.lost(name);
    const head = bytes.length > LARGE_BYTES && headOf(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    if (!head) return whole();
    let parsed: Pick<OutputRecord, 'output'> | undefined;
    return {
      ...head,
      get output() {
        return (parsed ??= whole()).output;
      },
      set output(output) {
        parsed = { output };
      },
    };
  }

  /** The steps that have stored an output. */
  async finishedSteps(): Promise<string[]> {
    const documents = await this.store.list(`${RUNS}/${this.id}/`);
    return documents.flatMap(({ key }) => /([^/]+)\.output\.json$/.exec(key)?.[1] ?? []);
  }

  private keyOf(name: string): string {
    return `${RUNS}/${this.id}/${name}.json`;
  }

  private async write(name: string, value: unknown): Promise<void> {
    await writeJson(this.store, this.keyOf(name), value);
  }

  /** A document that is not JSON counts as missing: it can be made again. */
  private async read<T>(name: string): Promise<T | undefined> {
    return parseJson((await this.store.read(this.keyOf(name)))?.bytes) as T | undefined;
  }

  private lost(name: string): never {
    throw resultLost(this.store.locate(this.keyOf(name)));
  }
}
