// The files outside `$OUT` that a pipeline's steps have written, and what has become of them since.
import { isDeepStrictEqual } from 'node:util';
import { parseJson } from '../../base/json';
import { limit } from '../../base/limit';
import { partName } from '../graph/labels';
import { PARTS, pipelineFolder } from '../runs/part-records';
import { writeJson } from '../store/json';
import type { Store } from '../store/store';
import { ABSENT, type FileState, statsOf } from './file-state';
import type { Job } from './part';
import type { PartHost } from './run';
import type { Reading } from './seen';

export interface Written {
  /** What the steps left there. */
  fact: string;
  isMade: boolean;
  /** When the last run began that found it gone, in milliseconds since 1970. */
  lostAt: number;
  /** Steps both write it whole and read it. So it is as good as gone once anyone else changes it. */
  isRead: boolean;
  /** When the last run began in which a step wrote it whole without reading it. 0 if it was lost or altered in place since. */
  madeAt: number;
  /** The part that writes it and also does what is harmful to repeat, such as a load. `ANYONE` if it only counts when it is gone. */
  loader: string;
}

const ANYONE = '*';

type Change = Partial<Written> | null;

/** `parts/PIPELINE/changed.json`. */
interface Document {
  format: 1;
  files: Record<
    string,
    [fact: string, isMade: boolean, lostAt: number, isRead?: boolean, madeAt?: number, loader?: string]
  >;
}

const UNKNOWN: Written = { fact: ABSENT, isMade: false, lostAt: 0, isRead: false, madeAt: 0, loader: '' };

const isMinded = ({ isRead, loader }: Written): boolean => isRead && loader !== ANYONE;

const keyOf = (pipeline: string): string => `${PARTS}/${pipelineFolder(pipeline)}/changed.json`;

export async function readWritten(
  store: Store,
  pipeline: string,
): Promise<{ files: Map<string, Written>; tag?: string }> {
  const object = await store.read(keyOf(pipeline));
  const entries = Object.entries((parseJson(object?.bytes) as Document | null | undefined)?.files ?? {}).map(
    ([name, [fact, isMade, lostAt, isRead = false, madeAt = 0, loader = '']]) =>
      [name, { fact, isMade, lostAt, isRead, madeAt, loader }] as const,
  );
  return { files: new Map(entries), tag: object?.tag };
}

export class StepWrites {
  /** What this run's watched steps wrote. */
  readonly watched = new Set<string>();
  /** Only a step that is not watched needs to know what is in all of them, and a database may take long to read. */
  needsFacts: boolean;
  /** What this run has learnt. */
  private readonly learnt = new Map<string, Partial<Written>>();
  private readonly unsaved = new Set<string>();
  private readonly urgent = new Set<string>();
  private readonly inTurn = limit(1);
  private atStart?: Promise<Map<string, Written>>;
  private readonly asOf: number;

  constructor(
    private readonly host: PartHost,
    private readonly files: FileState,
  ) {
    this.needsFacts = host.graph.steps.some(({ trace }) => trace === false);
    this.asOf = Date.parse(host.record.startedAt);
  }

  /** As they were before any part of this run. */
  known(): Promise<Map<string, Written>> {
    return (this.atStart ??= this.latest());
  }

  async latest(): Promise<Map<string, Written>> {
    return (await readWritten(this.host.workspace.store, this.host.graph.pipeline)).files;
  }

  /** Takes in what a watched part did. A file that steps read is recorded at once, to tell it from a person's change after a kill. */
  async note({ step, label }: Job, reading: Reading): Promise<void> {
    const { seen, filled = [], made = [], rewritten = [], removed = [], onlyMakesFiles } = reading;
    const part = partName(step, label);
    const known = await this.known();
    const now = (name: string): Written => ({ ...UNKNOWN, ...known.get(name), ...this.learnt.get(name) });
    const learn = (name: string, change: Partial<Written>): void => {
      this.learnt.set(name, { ...this.learnt.get(name), ...change });
      this.unsaved.add(name);
    };
    const whole = new Set([...made, ...rewritten, ...removed]);
    for (const name of filled) {
      this.watched.add(name);
      learn(name, { isMade: true, ...(!whole.has(name) && { isRead: false, madeAt: 0 }) });
    }
    for (const name of made) learn(name, onlyMakesFiles ? { madeAt: this.asOf } : { loader: ANYONE });
    for (const name of rewritten) {
      // A file that one load tidies up is its input. One that several keep up to date is no reason to repeat them all.
      const isOwn = ['', part].includes(now(name).loader) && (label === step || name.includes(label));
      learn(name, { isRead: true, ...(!onlyMakesFiles && { loader: isOwn ? part : ANYONE }) });
    }
    if (known.size || this.learnt.size)
      for (const name in seen.files)
        if (now(name).madeAt && !now(name).isRead && !whole.has(name)) learn(name, { isRead: true });
    const urgent = filled.filter((name) => isMinded(now(name)) || isMinded(known.get(name) ?? UNKNOWN));
    for (const name of urgent) this.urgent.add(name);
    if (urgent.length) await this.save(this.urgent);
  }

  /** Call it before any part runs. The first to make such a file anew would hide its loss from all the others that filled it. */
  async noteLosses(): Promise<void> {
    const lost: string[] = [];
    for (const name of (await this.known()).keys()) if (await this.isLost(name)) lost.push(name);
    if (lost.length) await (this.atStart = this.markLost(lost));
  }

  /** Those of the files that are gone, or have been since some time. */
  async lostAmong(names: readonly string[], since: number): Promise<string[]> {
    const lost: string[] = [];
    for (const name of names) {
      const { lostAt } = (await this.known()).get(name) ?? UNKNOWN;
      // A dry run has noted no losses.
      if (lostAt > since || !statsOf(this.files.pathOf(name)) || (!this.host.worker && (await this.isLost(name))))
        lost.push(name);
    }
    return lost;
  }

  /** For a part that is about to rewrite these again: those that another step must first make anew. They count as lost from now on. */
  async spoiltAmong(names: readonly string[], { step, label }: Job): Promise<string[]> {
    const known = await this.known();
    const spoilt = names.filter((name) => {
      const { madeAt, loader } = { ...UNKNOWN, ...known.get(name), ...this.learnt.get(name) };
      return madeAt > 0 && madeAt < this.asOf && ['', partName(step, label)].includes(loader);
    });
    if (spoilt.length) await this.markLost(spoilt);
    return spoilt;
  }

  /** One write serves all the parts that have ended while the last was under way. */
  save(pending = this.unsaved): Promise<void> {
    return this.inTurn(async () => {
      const names = [...pending];
      for (const name of names) for (const set of [this.unsaved, this.urgent]) set.delete(name);
      if (names.length) await this.record(names.map((name) => [name, this.learnt.get(name)!]));
    });
  }

  /** A change of null forgets the file. Any other without a `fact` takes what the file holds now. */
  async record(changes: (readonly [string, Change])[]): Promise<Map<string, Written>> {
    const [{ store }, { pipeline }] = [this.host.workspace, this.host.graph];
    for (;;) {
      const { files: before, tag } = await readWritten(store, pipeline);
      const files = new Map(before);
      for (const [name, change] of changes) {
        if (change) files.set(name, await this.changed(name, files.get(name) ?? UNKNOWN, change));
        else files.delete(name);
      }
      if (isDeepStrictEqual(files, before)) return files;
      const entries = [...files].map(([name, it]): [string, Document['files'][string]] => [
        name,
        [it.fact, it.isMade, it.lostAt, it.isRead, it.madeAt, it.loader],
      ]);
      const document: Document = { format: 1, files: Object.fromEntries(entries) };
      if (await writeJson(store, keyOf(pipeline), document, tag ? { tag } : 'absent')) return files;
    }
  }

  private async changed(name: string, before: Written, change: Partial<Written>): Promise<Written> {
    const [path, next] = [this.files.pathOf(name), { ...before, ...change }];
    const fact =
      change.fact ??
      (this.needsFacts || isMinded(next) ? await this.files.factOf(path) : statsOf(path) ? 'there' : ABSENT);
    return { ...next, fact, lostAt: Math.max(before.lostAt, next.lostAt) };
  }

  private markLost(names: string[]): Promise<Map<string, Written>> {
    return this.record(names.map((name) => [name, { lostAt: this.asOf, madeAt: 0 }]));
  }

  private async isLost(name: string): Promise<boolean> {
    const [written, path] = [(await this.known()).get(name) ?? UNKNOWN, this.files.pathOf(name)];
    if (isMinded(written)) return written.fact !== (await this.files.factOf(path));
    return written.fact !== ABSENT && !statsOf(path);
  }
}
