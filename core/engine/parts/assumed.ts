// What a command is taken to have read and written where it can't be watched.
import { readlinkSync } from 'node:fs';
import { join } from 'node:path';

import { yieldNowAndThen } from '../../base/limit';
import type { StepSpec } from '../graph-files/graph-file';
import { pathsIn, realPathOf, scriptAt } from '../graph-files/paths';
import { fillGlob, globOf, isPerPart, widened } from '../graph-files/templates';
import type { Facts } from '../runs/part-records';
import { isNotUtf8, namesIn } from '../store/files-under';

import { looksEdited, redirectsTo, SCRIPT } from './edits';
import { ABSENT, BY_PRODUCT, type FileState, statsOf } from './file-state';
import type { PartHost } from './run';
import type { StepWrites } from './step-writes';

/** They say how to run the steps, which each step's key has for itself. */
const SETTINGS = /^(temporal\.ya?ml|nohup\.out|\.DS_Store)$/;

const COARSEST_CLOCK_MS = 2000;
/** In place of what a step left in a file, if a person may have written it. It counts as theirs unless it changes under a step again. */
const IN_DOUBT = 'in doubt';

function ownOutput(): string[] {
  return [1, 2].flatMap((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`);
    } catch {
      return [];
    }
  });
}

/** The files in the graph's folder that any of its parts may read without saying so. */
export class FolderSurvey {
  private readonly leftOut = new Map<string, boolean>();
  /** What this run's unwatched steps are taken to have written. */
  private readonly attributed = new Set<string>();
  private readonly listings = new Map<string, { changedAt: number; children: string[] }>();
  /** Of the files that were surveyed, by their facts. */
  private readonly sizes = new Map<string, number>();
  private readonly times = new Map<string, number>();
  private readonly inDoubt = new Set<string>();
  private tests?: ((name: string) => boolean)[];
  private first?: Promise<Facts>;

  constructor(
    private readonly host: PartHost,
    private readonly files: FileState,
    private readonly writes: StepWrites,
  ) {}

  /** As they were when it was first asked, which is before any unwatched part ran. So a part's state doesn't depend on its siblings' timing. */
  atStart(): Promise<Facts> {
    this.writes.needsFacts = true;
    return (this.first ??= this.now());
  }

  async now(): Promise<Facts> {
    const facts: [string, string][] = [];
    const visit = async (above: string, reals: string[]): Promise<void> => {
      for (const child of this.childrenOf(above)) {
        const name = above + child;
        await yieldNowAndThen();
        const path = join(this.files.folder, name);
        const stats = statsOf(path);
        if (!stats?.isDirectory()) {
          const fact = isNotUtf8(path) ? 'unreadable' : await this.files.factOf(path);
          facts.push([name, fact]);
          this.times.set(name, stats?.ctimeMs ?? 0);
          this.sizes.set(fact, stats?.size ?? 0);
        } else if (!child.startsWith('.') && !reals.includes(realPathOf(path)))
          await visit(`${name}/`, [...reals, realPathOf(path)]);
      }
    };
    await visit('', [this.files.folder, realPathOf(this.host.workspace.localFolder)]);
    return Object.fromEntries(facts);
  }

  /** The names at which two surveys differ, but for what steps did. A step that made a file sees to it if it is gone. */
  async changes(before: Facts, now: Facts): Promise<string[]> {
    const known = await this.writes.known();
    const start = (await this.first) ?? {};
    const isSteps = (name: string): boolean => {
      const { fact, isMade } = known.get(name) ?? {};
      if (this.writes.watched.has(name) || (this.attributed.has(name) && !Object.hasOwn(start, name))) return true;
      return fact === (now[name] ?? ABSENT) || (Boolean(isMade) && !Object.hasOwn(now, name));
    };
    return differences(before, now).filter((name) => !isSteps(name) && !this.isLeftOut(name));
  }

  /** Records what changed while a step ran as that step's doing. Resolves to those names. */
  async attribute(before: Facts, after: Facts, { run = '' }: StepSpec): Promise<string[]> {
    const names = differences(before, after);
    if (!names.length) return [];
    // What was there at the start must still be told from what a person changed before then.
    const known = await this.writes.known();
    const isNew = (name: string): boolean => !Object.hasOwn(before, name);
    const command = [run, ...pathsIn(run).map((path) => scriptAt(this.files.folder, path))].join('\n');
    const wrote: string[] = [];
    for (const name of names) {
      const isSteps = isNew(name) || known.has(name) || this.attributed.has(name) || redirectsTo(command, name);
      if (!isSteps && SCRIPT.test(name)) continue;
      const fact = before[name];
      if (isSteps || !(await looksEdited(this.files.pathOf(name), { fact, size: this.sizes.get(fact)! })))
        wrote.push(name);
      else this.inDoubt.add(name);
    }
    for (const name of wrote) this.attributed.add(name);
    await this.writes.record([
      ...wrote.map((name) => [name, isNew(name) ? { isMade: true } : {}] as const),
      ...names
        .filter((name) => this.inDoubt.has(name) && !this.isOurs(name))
        .map((name) => [name, { fact: IN_DOUBT }] as const),
    ]);
    return wrote;
  }

  /** The files that steps have made, and that were written since some time. That shows even if they got the same bytes again. */
  async remadeSince(time: number, now: Facts, wrote: readonly string[]): Promise<string[]> {
    const differing = new Set(wrote);
    const names = Object.keys(now).filter((name) => this.times.get(name)! >= time || differing.has(name));
    const written = names.length ? await this.writes.latest() : undefined;
    return names.filter((name) => written!.get(name)?.isMade);
  }

  /** Whether these are all files that steps write. */
  async areAllWritten(names: readonly string[]): Promise<boolean> {
    const known = await this.writes.known();
    return names.every((name) => known.has(name) || this.isOurs(name));
  }

  /** Records how the run leaves the files that it wrote. Any other that a person has changed is theirs from now on. */
  async save(): Promise<void> {
    await this.writes.save();
    const [start, known] = [await this.first, await this.writes.known()];
    const theirs = [...known].filter(([name, { fact }]) => start?.[name] && start[name] !== fact && !this.isOurs(name));
    const changes = [
      ...[...this.attributed].map((name) => [name, {}] as const),
      ...theirs.map(([name]) => [name, null] as const),
    ];
    if (changes.length) await this.writes.record(changes);
  }

  /** A file that was there at the start, and that a person has changed since. */
  async editedIn(now: Facts, isExcluded?: (name: string) => boolean): Promise<string | undefined> {
    const start = await this.atStart();
    const names = differences(start, now).filter((name) => Object.hasOwn(start, name) && !isExcluded?.(name));
    const written = names.length ? await this.writes.latest() : undefined;
    return names.find((name) => !written!.has(name) && !this.writes.watched.has(name));
  }

  private isOurs(name: string): boolean {
    return this.attributed.has(name) || this.writes.watched.has(name);
  }

  /** A folder of items is listed again only once it has changed, or each part would pay for all the others. */
  private childrenOf(above: string): string[] {
    const path = join(this.files.folder, above);
    const [changedAt, known] = [statsOf(path)?.ctimeMs ?? NaN, this.listings.get(above)];
    if (known?.changedAt === changedAt) return known.children;
    const children = namesIn(path).filter((child) => !this.isLeftOut(above + child));
    // Another change within the same tick of the disk's clock would not show.
    if (Date.now() - changedAt > COARSEST_CLOCK_MS) this.listings.set(above, { changedAt, children });
    return children.sort();
  }

  private isLeftOut(name: string): boolean {
    if (!this.leftOut.has(name))
      this.leftOut.set(
        name,
        (this.tests ??= this.exclusions()).some((test) => test(name)),
      );
    return this.leftOut.get(name)!;
  }

  /** Published folders, and parts' items and own inputs. */
  private exclusions(): ((name: string) => boolean)[] {
    const { graph, graphFile } = this.host;
    const patterns = graph.steps.flatMap((spec) => [
      ...spec.inputs.filter((input) => !input.startsWith('!') && isPerPart(input)),
      ...[globOf(spec), spec.publish].filter((pattern) => pattern !== undefined),
    ]);
    // Another value of a parameter names other parts' files.
    const matchers = [
      ...new Set(patterns.map((pattern) => widened(fillGlob(pattern, {})).replace(/(?<=.)\/+$/, ''))),
    ].map((pattern) => this.files.matcher(pattern));
    const own = new Set([...ownOutput(), graphFile ?? ''].map((path) => this.files.nameOf(realPathOf(path || '/'))));
    return [(name) => SETTINGS.test(name) || BY_PRODUCT.test(name) || own.has(name), ...matchers];
  }
}

export const differences = (before: Facts, now: Facts): string[] =>
  before === now ? [] : Object.keys({ ...before, ...now }).filter((name) => before[name] !== now[name]);
