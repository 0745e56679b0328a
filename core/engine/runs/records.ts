import { parseJson } from '../../base/json';
import type { Part, StepContext } from '../steps/step';
import { digestOfBytes } from '../store/digest';
import { jsonBytes, writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import { resultLost } from '../store/shelf';
import type { Store } from '../store/store';
import type { Ref } from '../store/workspace';
import { GRAPH_FORMAT, type RunGraph } from './run-graph';
import type { OutputRecord } from './step-record';

export const RUNS = 'runs';
/** An empty object for each run that has not ended. It is the first thing that a run writes, and the last to go. */
const OPEN = 'sessions/open/';
const FORMAT = 1;
const [SMALL_BYTES, LARGE_BYTES] = [2 ** 12, 2 ** 16];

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
  /** The id of the workflow that does the run's work, where that is another than the one by which people know the run. */
  executionId?: string;
  /** Of that workflow. */
  runId: string;
  /** The pipeline's, or else the workflow's type. With `workflowType` and `params` it is the run's identity. */
  name?: string;
  params?: Record<string, string>;
  /** For a run within one process, which no Temporal server knows: that process, as an `ownedName`. */
  process?: string;
  /** Set where a host's workflow gave the name, which another of its workflows may give too. */
  workflowType?: string;
  /** It was told to stop early, so it doesn't displace the last whole run. */
  until?: string;
  /** Only these dates, as `A..B`. It doesn't displace the last whole run either. */
  dates?: string;
  /** The steps, or parts as `STEP:LABEL`, that it builds again, and those that it takes as up to date. */
  force?: string[];
  touch?: string[];
  /** The size to shrink the workspace to afterwards, where no included step sees to that. */
  maxBytes?: number;
  /** The run that took its place while it waited for approval. */
  replacedBy?: string;
  timeout?: string;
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

/** The fields before the output, which is written last. Within a text, quotes are escaped. A summary may have a field of that name too, and then this finds nothing. */
function headOf(bytes: Buffer): Omit<OutputRecord, 'output'> | undefined {
  const end = bytes.indexOf(',"output":');
  return end < 0 ? undefined : (parseJson(Buffer.concat([bytes.subarray(0, end), Buffer.from('}')])) as OutputRecord);
}

/** What a run keeps in the workspace, so that Temporal's payloads stay small however many parts there are. */
export class RunRecords {
  constructor(
    private readonly store: Store,
    readonly id: string,
    /** Remembers the outputs of steps that have ended. A chain would otherwise read each once for every later step. */
    private readonly smallOutputs?: Map<string, Uint8Array>,
  ) {}

  static async open(store: Store): Promise<RunRecords[]> {
    return (await store.list(OPEN)).map(({ key }) => new RunRecords(store, key.slice(OPEN.length)));
  }

  /** A run that goes back for a lost result begins again, and keeps the time by which steps know it. */
  async begin(record: Omit<RunRecord, 'format' | 'startedAt'>, graph?: RunGraph): Promise<void> {
    await this.store.writeUnsynced(OPEN + this.id, new Uint8Array());
    const startedAt = (await this.find())?.startedAt ?? new Date().toISOString();
    await writeJson(this.store, this.keyOf('run'), { format: FORMAT, ...record, startedAt });
    if (graph) await this.write('graph', graph);
  }

  async update(change: Partial<RunRecord>): Promise<void> {
    await writeJson(this.store, this.keyOf('run'), { ...(await this.run()), ...change });
  }

  async end(completed: boolean): Promise<void> {
    const record = await this.find();
    try {
      if (record && !record.endedAt)
        await writeJson(this.store, this.keyOf('run'), { ...record, endedAt: new Date().toISOString(), completed });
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
    return written.flat().reduce((last, { modified }) => Math.max(last, modified), 0);
  }

  async findGraph(): Promise<RunGraph | undefined> {
    const graph = await this.read<RunGraph>('graph');
    if (graph && graph.format > GRAPH_FORMAT) throw newerFormat(this.store.locate(this.keyOf('graph')), graph.format);
    return graph?.format === GRAPH_FORMAT ? graph : undefined;
  }

  async graph(): Promise<RunGraph> {
    return (await this.findGraph()) ?? this.lost('graph');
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
    const bytes = this.smallOutputs?.get(step) ?? (await this.store.read(this.keyOf(name)))?.bytes ?? new Uint8Array();
    if (bytes.length && bytes.length < SMALL_BYTES) this.smallOutputs?.set(step, bytes);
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

  keyOf(name: string): string {
    return `${RUNS}/${this.id}/${name}.json`;
  }

  /** A document that a power cut takes is made again. */
  async write(name: string, value: unknown): Promise<void> {
    await this.store.writeUnsynced(this.keyOf(name), jsonBytes(value));
  }

  /** A document that is not JSON counts as missing: it can be made again. */
  async read<T>(name: string): Promise<T | undefined> {
    return parseJson((await this.store.read(this.keyOf(name)))?.bytes) as T | undefined;
  }

  private lost(name: string): never {
    throw resultLost(this.store.locate(this.keyOf(name)));
  }
}
