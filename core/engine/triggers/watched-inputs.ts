// The files that a pipeline's `watch` looks at: those that it declares, and those that its steps were seen to read.
import { dirname, join, resolve } from 'node:path';
import { codeOf, messageOf, nameOf } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import { realPathOf } from '../graph-files/paths';
import { fillGlob, globOf, isPerPart, widened } from '../graph-files/templates';
import { readWritten } from '../parts/step-writes';
import { BY_PRODUCT, FileState, statsOf } from '../parts/file-state';
import type { ResolvedRun } from '../pipelines/resolve-run';
import { isStored, PartRecords, type Seen } from '../runs/part-records';
import { digestOfJson } from '../store/digest';
import { namesIn } from '../store/files-under';
import { isClutter, NO_MATCH } from '../store/glob';
import { isUrl, resolvePattern } from '../store/pattern';
import { searchFiles } from '../store/search';
import type { Workspace } from '../store/workspace';

export interface Declared {
  /** An absolute glob or a URL. */
  pattern: string;
  /** Its paths have a date in them. */
  isDated?: boolean;
  /** Its step's `!` globs. */
  except?: string[];
}

export interface Found {
  /** Changes with every write. */
  stamp: string;
  /** Stands for its content. Absent for a file on disk, which is read only once it is still. */
  fact?: string;
  /** In milliseconds since 1970, where that is known. */
  changedAt?: number;
  isDeclared?: boolean;
}

/** What a pipeline's steps were seen to do, as absolute paths. What is `removed`, no step makes again. */
export type Habits = Record<'read' | 'listed' | 'wrote' | 'removed', Set<string>>;

const folderOf = ({ file = '.' }: ResolvedRun): string => realPathOf(dirname(file));

const globFor = (run: ResolvedRun, template: string): string =>
  resolvePattern(folderOf(run), widened(fillGlob(template, run.graph.params))).replace(/(?<=.)\/+$/, '');

/** Those of its graph file. */
function declaredInputs(run: ResolvedRun): Declared[] {
  return run.graph.steps.flatMap((spec) => {
    const except = spec.inputs.flatMap((input) => (input.startsWith('!') ? globFor(run, input.slice(1)) : []));
    return [...spec.inputs.filter((input) => !input.startsWith('!')), globOf(spec) ?? []].flat().map((template) => ({
      pattern: globFor(run, template),
      isDated: spec.isDated && isPerPart(template),
      except,
    }));
  });
}

/** With those of the pipeline that it includes, or is. */
export async function allInputs(run: ResolvedRun): Promise<Declared[]> {
  const included = (await run.definition?.inputsOf?.(run.options)) ?? [];
  return [...declaredInputs(run), ...included.map((pattern) => ({ pattern }))];
}

/** Globs for the folders that it publishes. */
export const publishedBy = (run: ResolvedRun): string[] =>
  run.graph.steps.flatMap(({ publish }) => (publish === undefined ? [] : globFor(run, publish)));

export async function habitsOf(run: ResolvedRun, workspace: Workspace): Promise<Habits> {
  const [{ store }, folder] = [workspace, folderOf(run)];
  const habits: Habits = { read: new Set(), listed: new Set(), wrote: new Set(), removed: new Set() };
  const note = (names: Partial<Record<keyof Habits, string[]>> = {}): void => {
    for (const habit of Object.keys(habits) as (keyof Habits)[])
      for (const name of names[habit] ?? []) habits[habit].add(resolve(folder, name));
  };
  note({ wrote: [...(await readWritten(store, run.name)).files.keys()] });
  const [shared, made] = [new Set<string>(), new Set<string>()];
  for (const { step } of run.graph.steps) {
    for (const { builds, failure, isGone } of await new PartRecords(store, run.name, step).others([])) {
      if (!isGone) note(failure?.touched);
      for (const { seen, wrote = [], created = [], removed } of builds) {
        note({ wrote, removed });
        for (const name of [...created, ...wrote.filter((each) => !removed?.includes(each))]) made.add(name);
        if (isGone || (isStored(seen) && shared.has(seen.key))) continue;
        if (isStored(seen)) shared.add(seen.key);
        const {
          files,
          paths,
          listings = {},
          isAssumed,
        } = (isStored(seen) ? (await workspace.find<Seen>(seen))?.made : seen) ?? {};
        const listed = Object.keys(listings).filter((name) => !listings[name].only);
        if (!isAssumed) note({ read: Object.keys({ ...files, ...paths }), listed });
      }
    }
  }
  for (const name of made) habits.removed.delete(resolve(folder, name));
  return habits;
}

function onDisk(path: string): Found | undefined {
  const stats = statsOf(path);
  if (!stats?.isFile()) return undefined;
  return { stamp: `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`, changedAt: stats.ctimeMs };
}

/** One look at a pipeline's inputs. */
export class WatchedInputs {
  private readonly files: FileState;

  constructor(
    private readonly run: ResolvedRun,
    private readonly workspace: Workspace,
    private readonly signal: AbortSignal,
  ) {
    this.files = new FileState(workspace, folderOf(run), signal, !run.graph.isFile);
  }

  /**
   * By path. It reads no file.
   * @param labels Of the dates that have ended. Another date's file is no input yet.
   */
  async list({ read, listed, wrote, removed }: Habits, labels: readonly string[]): Promise<Map<string, Found>> {
    const found = new Map<string, Found>();
    const published = publishedBy(this.run).map((pattern) => this.files.matcher(pattern));
    const isOutput = (path: string): boolean => BY_PRODUCT.test(path) || published.some((matches) => matches(path));
    for (const path of read) {
      const file = !isOutput(path) && onDisk(path);
      if (file) found.set(path, file);
    }
    for (const folder of listed) {
      const paths = (statsOf(folder)?.isDirectory() && !isOutput(folder) ? namesIn(folder) : [])
        .flatMap((name) => (isClutter(name) ? [] : join(folder, name)))
        .filter((path) => !isOutput(path) && (!wrote.has(path) || removed.has(path)))
        .sort();
      const stamp = digestOfJson(paths.map((path) => [path, onDisk(path)?.stamp]));
      const changedAt = paths.reduce((last, path) => Math.max(last, statsOf(path)?.ctimeMs ?? 0), 0);
      if (paths.length) found.set(`${folder}/`, { stamp, fact: digestOfJson(paths), changedAt });
    }
    const [ended, width] = [new Set(labels), labels.at(0)?.length ?? 0];
    const hasEnded = (path: string): boolean =>
      [...path.matchAll(/(?=\d{4}-)/g)].some(({ index }) => ended.has(path.slice(index, index + width)));
    for (const { pattern, isDated, except = [] } of await allInputs(this.run)) {
      const excluded = except.map((glob) => this.files.matcher(glob));
      for (const [path, file] of await this.matching(pattern)) {
        const isTaken = !isOutput(path) && !excluded.some((matches) => matches(path)) && (!isDated || hasEnded(path));
        if (isTaken || path === pattern) found.set(path, { ...file, isDeclared: true });
      }
    }
    return found;
  }

  /** What each holds. */
  async factsOf(found: Map<string, Found>): Promise<Record<string, string>> {
    const facts = await mapLimited([...found], 4, async ([path, { fact }]) => [
      path,
      fact ?? (await this.files.factOf(path)),
    ]);
    this.files.save();
    return Object.fromEntries(facts) as Record<string, string>;
  }

  private async matching(pattern: string): Promise<[string, Found][]> {
    const { workspace, signal, run } = this;
    const [inputs, roots] = run.graph.isFile ? [workspace.unconfined.inputs] : [workspace.inputs, workspace.roots];
    try {
      if (isUrl(pattern)) {
        const objects = await inputs.list(pattern, 'inputs', signal);
        return objects.map(({ path, digest }) => [path, { stamp: digest, fact: digest }]);
      }
      const files = await searchFiles(pattern, { roots, home: workspace.localFolder, signal });
      return files.flatMap(({ path }) => {
        const file = onDisk(path);
        return file ? [[path, file] as [string, Found]] : [];
      });
    } catch (error) {
      if (codeOf(error) === NO_MATCH) return [];
      if (nameOf(error) !== 'InputError') throw error;
      // A file that can't be read is a change too. The run then fails, and so tells someone.
      return [[pattern, { stamp: messageOf(error), fact: messageOf(error) }]];
    }
  }
}
