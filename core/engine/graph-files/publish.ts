import { existsSync, renameSync } from 'node:fs';
import { chmod, mkdir, readdir, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { unlessMissing } from '../../base/disk-errors';
import { codeOf, InputError } from '../../base/errors';
import { parseJson } from '../../base/json';
import { type Limit, limit, mapLimited } from '../../base/limit';
import type { StepContext } from '../steps/step';
import { digestOfBytes, digestOfFile, digestOfJson } from '../store/digest';
import { filesUnder } from '../store/files-under';
import { writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import { isUrl } from '../store/pattern';
import { ownedName, ownerIsDead, removeTree } from '../store/scratch';
import { passGuard } from '../store/shelf';
import type { FileRef } from '../store/workspace';
import { copyOut } from './handover';

/** Written last in a bucket, and removed first, since a bucket can't swap many objects at once. Spark's name for it. */
const COMPLETE = '_SUCCESS';
/** A desktop leaves these in any folder that is looked at. */
const DESKTOP = /(^|\/)(\.DS_Store|Thumbs\.db)$/;

/** `published/DIGEST.json`: what a step has put in a folder. It is kept here so that the folder holds nothing else. */
interface Ledger {
  format: 1;
  target: string;
  pipeline: string;
  step: string;
  /** While a publish is under way, the old names and the new. */
  names: string[];
  /** Of the files and of the folder's state, once a publish is complete. */
  settled?: string;
}

type Context = Omit<StepContext<unknown>, 'options'>;
type Named = Record<string, FileRef>;

/** Each file, with something that changes when it does. */
type State = Record<string, string>;

/** By destination. Runs of one pipeline may overlap, and would mix their files in a bucket or their ledgers anywhere. */
const turns = new Map<string, Limit>();

async function stateOf(folder: string): Promise<State> {
  return Object.fromEntries(
    (await filesUnder(folder)).map(({ name, stats }) => [
      name,
      `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`,
    ]),
  );
}

/** A folder, or a bucket's prefix, that holds one step's files and no others. */
export class Destination {
  private readonly key: string;

  constructor(
    private readonly context: Context,
    private readonly pipeline: string,
    private readonly target: string,
  ) {
    this.key = `published/${digestOfBytes(target)}.json`;
  }

  /** Refuses a destination with a file that the step didn't put there, unless that file is just what it would put. */
  async check(files?: Named): Promise<void> {
    const [ledger, present] = [await this.ledger(), await this.present()];
    const ours = new Set(ledger?.pipeline === this.pipeline && ledger.step === this.context.step ? ledger.names : []);
    for (const name of Object.keys(present).filter((each) => !ours.has(each) && !DESKTOP.test(each))) {
      const isSame =
        !isUrl(this.target) && files && Object.hasOwn(files, name) && (await this.holds(name, files[name]));
      if (isSame) continue;
      throw new InputError(
        `${this.context.step} can't publish here, since it didn't put ${name} here.`,
        'Move that file away, or publish to a folder of its own: publishing replaces all that is there.',
        { file: this.target },
      );
    }
  }

  /** Whether the workspace remembers publishing here. If not, the files may be the step's own from a lost workspace. */
  async isKnown(): Promise<boolean> {
    return (await this.ledger()) !== undefined;
  }

  publish(files: Named): Promise<void> {
    const turn = turns.get(this.target) ?? limit(1);
    turns.set(this.target, turn);
    return turn(() => this.replace(files));
  }

  private async replace(files: Named): Promise<void> {
    const { store } = this.context.workspace;
    const settledAs = (state: State): string =>
      digestOfJson([Object.entries(files).map(([name, { digest }]) => [name, digest]), state]);
    const before = await this.present();
    if ((await this.ledger())?.settled === settledAs(before)) return;
    await this.check(files);
    const names = new Set([...Object.keys(files), ...(isUrl(this.target) ? [COMPLETE] : [])]);
    const old = Object.keys(before).filter((name) => !names.has(name));
    const ledger = { format: 1, target: this.target, pipeline: this.pipeline, step: this.context.step } as const;
    await writeJson(store, this.key, { ...ledger, names: [...names, ...old] } satisfies Ledger);
    const after = await (isUrl(this.target) ? this.upload(files, old) : this.swap(files)).catch((error: unknown) =>
      this.explain(error),
    );
    await writeJson(store, this.key, { ...ledger, names: [...names], settled: settledAs(after) } satisfies Ledger);
  }

  private async ledger(): Promise<Ledger | undefined> {
    const { store } = this.context.workspace;
    const ledger = parseJson((await store.read(this.key))?.bytes) as Ledger | undefined;
    if (ledger && ledger.format > 1) throw newerFormat(store.locate(this.key), ledger.format);
    return ledger;
  }

  private async present(): Promise<State> {
    const { target, context } = this;
    if (isUrl(target)) {
      const objects = await (await context.workspace.unconfined.prefix(target)).list(context.signal);
      return Object.fromEntries(
        objects.filter(({ name }) => name && !name.endsWith('/')).map(({ name, tag }) => [name, tag]),
      );
    }
    if ((await stat(target).catch(unlessMissing))?.isDirectory() === false) {
      throw new InputError(`${context.step} can't publish here, since this is a file.`, 'Give publish a folder.', {
        file: target,
      });
    }
    return stateOf(target);
  }

  private async holds(name: string, { digest }: FileRef): Promise<boolean> {
    return (await digestOfFile(join(this.target, name), this.context.signal).catch(() => undefined))?.digest === digest;
  }

  /** Fills a hidden folder beside the target, and then exchanges the two. */
  private async swap(files: Named): Promise<State> {
    const { target, context } = this;
    const [parent, start] = [dirname(target), `.${basename(target)}.crosswind-`];
    await mkdir(parent, { recursive: true });
    for (const name of await readdir(parent)) {
      if (name.startsWith(start) && ownerIsDead(name.slice(start.length))) await removeTree(join(parent, name));
    }
    const [fresh, stale] = [ownedName(), ownedName()].map((name) => join(parent, start + name));
    try {
      // First, since the folder's owner may have closed it to others.
      await mkdir(fresh);
      const mode = (await stat(target).catch(unlessMissing))?.mode;
      if (mode !== undefined) await chmod(fresh, mode | 0o700);
      await copyOut(context, { files }, fresh);
      // Once they are in place, another worker may replace them.
      const state = await stateOf(fresh);
      await passGuard(context);
      // Large files take a while to copy, in which someone may have put one of their own here.
      await this.check(files);
      // Back to back, so that the folder is absent for microseconds, and never holds a mixture.
      if (existsSync(target)) renameSync(target, stale);
      renameSync(fresh, target);
      return state;
    } finally {
      await Promise.all([fresh, stale].map(removeTree));
    }
  }

  private async upload(files: Named, old: string[]): Promise<State> {
    const { workspace, signal } = this.context;
    const prefix = await workspace.unconfined.prefix(this.target);
    await passGuard(this.context);
    await prefix.remove([COMPLETE], signal);
    await mapLimited(Object.entries(files), 4, ([name, file]) =>
      workspace.withFiles([file], ([path]) => prefix.upload(name, path, signal), signal),
    );
    await prefix.remove(old, signal);
    await workspace.withScratch(async (folder) => {
      await copyOut(this.context, { files: { [COMPLETE]: '' } }, folder);
      await prefix.upload(COMPLETE, join(folder, COMPLETE), signal);
    });
    return this.present();
  }

  private explain(error: unknown): never {
    const code = codeOf(error) ?? '';
    if (!['EACCES', 'EPERM', 'EROFS', 'ENOTDIR', 'EBUSY', 'EXDEV'].includes(code)) throw error;
    const remedy = 'Give publish a folder within one that you can write to. It may not be a mount point itself.';
    throw new InputError(`${this.context.step} can't publish here (${code}).`, remedy, { file: this.target });
  }
}
