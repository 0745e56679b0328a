// What a command is taken to have read and written where it can't be watched.
import { existsSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parseJson } from '../../base/json';
import { yieldNowAndThen } from '../../base/limit';
import { realPathOf } from '../graph-files/paths';
import { fillGlob, globOf, isPerPart, widened } from '../graph-files/templates';
import { type Facts, PARTS, pipelineFolder } from '../runs/part-records';
import { isNotUtf8, namesIn } from '../store/files-under';
import { writeJson } from '../store/json';
import type { Store } from '../store/store';
import { looksEdited, redirectsTo, SCRIPT } from './edits';
import { ABSENT, BY_PRODUCT, type FileState, statsOf } from './file-state';
import type { PartHost } from './run';

/** They say how to run the steps, which each step's key has for itself. */
const SETTINGS = /^(temporal\.ya?ml|nohup\.out|\.DS_Store)$/;

const COARSEST_CLOCK_MS = 2000;
/** In place of what a step left in a file, if a person may have written it. It counts as theirs unless it changes under a step again. */
const IN_DOUBT = 'in doubt';

/**
 * `parts/PIPELINE/changed.json`: the files that steps have changed, with what they left there, whether they made it,
 * when the last run began that found it gone, and whether they read it first. Then it is as good as gone once anyone else changes it.
 */
type Changed = Record<string, [fact: string, isMade: boolean, lostAt: number, isRewritten?: boolean]>;

const keyOf = (pipeline: string): string => `${PARTS}/${pipelineFolder(pipeline)}/changed.json`;

export async function readChanged(store: Store, pipeline: string): Promise<{ value: Changed; tag?: string }> {
  const object = await store.read(keyOf(pipeline));
  const document = parseJson(object?.bytes) as { files?: Changed } | null | undefined;
  return { value: document?.files ?? {}, tag: object?.tag };
}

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
  private readonly key: string;
  private readonly leftOut = new Map<string, boolean>();
  /** What this run's watched steps wrote, and what its other steps are taken to have. */
  private readonly written = new Set<string>();
  private readonly attributed = new Set<string>();
  private readonly rewritten = new Set<string>();
  private readonly listings = new Map<string, { changedAt: number; children: string[] }>();
  /** Of the files that were surveyed, by their facts. */
  private readonly sizes = new Map<string, number>();
  private readonly inDoubt = new Set<string>();
  private tests?: ((name: string) => boolean)[];
  private first?: Promise<Facts>;
  private changed?: Promise<Changed>;

  constructor(
    private readonly host: PartHost,
    private readonly files: FileState,
  ) {
    this.key = keyOf(host.graph.pipeline);
  }

  /** As they were when it was first asked, which is before any unwatched part ran. So a part's state doesn't depend on its siblings' timing. */
  atStart(): Promise<Facts> {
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
    const changed = await this.known();
    const start = (await this.first) ?? {};
    const isSteps = (name: string): boolean => {
      const [fact, isMade] = Object.hasOwn(changed, name) ? changed[name] : [];
      if (this.written.has(name) || (this.attributed.has(name) && !Object.hasOwn(start, name))) return true;
      return fact === (now[name] ?? ABSENT) || (Boolean(isMade) && !Object.hasOwn(now, name));
    };
    return differences(before, now).filter((name) => !isSteps(name) && !this.isLeftOut(name));
  }

  /** Records what changed while a step ran as that step's doing. Resolves to those names, and to the ones that it made. */
  async attribute(before: Facts, after: Facts, command = ''): Promise<{ wrote: string[]; created: string[] }> {
    const names = differences(before, after);
    if (!names.length) return { wrote: [], created: [] };
    // What was there at the start must still be told from what a person changed before then.
    const known = await this.known();
    const isNew = (name: string): boolean => !Object.hasOwn(before, name);
    const wrote: string[] = [];
    for (const name of names) {
      const isSteps =
        isNew(name) || Object.hasOwn(known, name) || this.attributed.has(name) || redirectsTo(command, name);
      if (!isSteps && SCRIPT.test(name)) continue;
      const fact = before[name];
      if (isSteps || !(await looksEdited(this.files.pathOf(name), { fact, size: this.sizes.get(fact)! })))
        wrote.push(name);
      else this.inDoubt.add(name);
    }
    for (const name of wrote) this.attributed.add(name);
    const changed = await this.record([...wrote, ...names.filter((name) => this.inDoubt.has(name))], isNew);
    return { wrote, created: wrote.filter((name) => changed[name][1] && Object.hasOwn(after, name)) };
  }

  /** Notes what a watched step wrote. What a rewritten file holds is recorded at once, to tell it from a person's change. */
  async noteWritten(names: readonly string[], rewritten: readonly string[]): Promise<void> {
    const known = names.length ? await this.known() : {};
    for (const name of names) {
      this.written.add(name);
      if (Object.hasOwn(known, name) && known[name][3]) this.rewritten.add(name);
    }
    for (const name of rewritten) this.rewritten.add(name);
    const urgent = names.filter((name) => this.rewritten.has(name));
    if (urgent.length) await this.record(urgent, () => true);
  }

  /** Call it before any part runs. The first to make such a file anew would hide its loss from all the others that filled it. */
  async noteLosses(asOf: number): Promise<void> {
    const lost: string[] = [];
    for (const name of Object.keys(await this.known())) if (await this.isLost(name)) lost.push(name);
    if (lost.length) await (this.changed = this.record(lost, () => false, [], asOf));
  }

  /** Whether these are all files that steps write. */
  async areAllWritten(names: readonly string[]): Promise<boolean> {
    const known = await this.known();
    return names.every((name) => Object.hasOwn(known, name) || this.written.has(name) || this.attributed.has(name));
  }

  /** Those of the files that are gone, or have been since some time. */
  async lostAmong(names: readonly string[], since: number): Promise<string[]> {
    const known = names.length ? await this.known() : {};
    const wasLost = (name: string): boolean => Object.hasOwn(known, name) && known[name][2] > since;
    const lost: string[] = [];
    for (const name of names)
      // A dry run has noted no losses.
      if (wasLost(name) || !existsSync(this.files.pathOf(name)) || (!this.host.worker && (await this.isLost(name))))
        lost.push(name);
    return lost;
  }

  /** Records how the run leaves the files that it wrote. Any other that a person has changed is theirs from now on. */
  async save(): Promise<void> {
    const [start, known] = [await this.first, await this.known()];
    const theirs = Object.keys(known).filter(
      (name) => start?.[name] && start[name] !== known[name][0] && !this.rewritten.has(name),
    );
    const ours = [...this.written, ...this.attributed].filter((name) => !this.rewritten.has(name));
    if (ours.length || theirs.length) await this.record(ours, (name) => this.written.has(name), theirs);
  }

  /** A file that was there at the start, and that a person has changed since. */
  async editedIn(now: Facts, isExcluded?: (name: string) => boolean): Promise<string | undefined> {
    const start = await this.atStart();
    const names = differences(start, now).filter((name) => Object.hasOwn(start, name) && !isExcluded?.(name));
    const { value } = names.length ? await this.read() : { value: {} };
    return names.find((name) => (!Object.hasOwn(value, name) || this.inDoubt.has(name)) && !this.written.has(name));
  }

  private async isLost(name: string): Promise<boolean> {
    const [known, path] = [await this.known(), this.files.pathOf(name)];
    const [fact = ABSENT, , , isRewritten] = Object.hasOwn(known, name) ? known[name] : [];
    return isRewritten ? fact !== (await this.files.factOf(path)) : fact !== ABSENT && !statsOf(path);
  }

  private async record(
    names: string[],
    isMade: (name: string) => boolean,
    dropped: string[] = [],
    lostAt = 0,
  ): Promise<Changed> {
    // Only a step that is not watched needs to know what is in them, and a database may take long to read.
    const isNeeded = Boolean(this.first) || this.host.graph.steps.some(({ trace }) => trace === false);
    const factOf = async (path: string, isRewritten: boolean): Promise<string> =>
      isNeeded || isRewritten ? this.files.factOf(path) : statsOf(path) ? 'there' : ABSENT;
    for (;;) {
      const { value, tag } = await this.read();
      const files = new Map(Object.entries(value).filter(([name]) => !dropped.includes(name) || names.includes(name)));
      for (const name of names) {
        const [, wasMade = false, wasLostAt = 0, wasRewritten = false] = files.get(name) ?? [];
        const isRewritten = wasRewritten || this.rewritten.has(name);
        const isInDoubt = this.inDoubt.has(name) && !this.attributed.has(name) && !this.written.has(name);
        const fact = isInDoubt ? IN_DOUBT : await factOf(this.files.pathOf(name), isRewritten);
        files.set(name, [fact, wasMade || isMade(name), Math.max(lostAt, wasLostAt), isRewritten]);
      }
      const changed = Object.fromEntries(files);
      if (isDeepStrictEqual(changed, value)) return changed;
      const document = { format: 1, files: changed };
      if (await writeJson(this.host.workspace.store, this.key, document, tag ? { tag } : 'absent')) return changed;
    }
  }

  private known(): Promise<Changed> {
    return (this.changed ??= this.read().then(({ value }) => value));
  }

  private read(): ReturnType<typeof readChanged> {
    return readChanged(this.host.workspace.store, this.host.graph.pipeline);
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
