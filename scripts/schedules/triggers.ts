// What `schedule apply` refuses of `watch` and `after`.
import { InputError } from '../../core/base/errors';
import { nearestOf } from '../../core/base/nearest';
import { readsFrom } from '../../core/engine/graph-files/paths';
import type { ResolvedRun } from '../../core/engine/pipelines/resolve-run';
import { allInputs, type Declared, publishedBy } from '../../core/engine/triggers/watched-inputs';
import type { Config } from '../config/config';

/** The pipelines that start this one, each with how. */
function startersOf(
  name: string,
  { pipelines }: Config,
  runs: Map<string, ResolvedRun>,
  watched: Declared[] = [],
): [string, string][] {
  const { after = [] } = pipelines.get(name)!.trigger ?? {};
  const feeds = (run: ResolvedRun): boolean =>
    publishedBy(run).some((folder) => watched.some(({ pattern }) => readsFrom(pattern, folder)));
  return [
    ...after.map((other): [string, string] => [other, `${name} runs after ${other}`]),
    ...[...runs].flatMap(([other, run]): [string, string][] =>
      other !== name && feeds(run) ? [[other, `${name} watches what ${other} publishes`]] : [],
    ),
  ];
}

/**
 * @param runs Of the pipelines that have a schedule or a trigger.
 * @returns Warnings.
 */
export async function checkTriggers(config: Config, runs: Map<string, ResolvedRun>): Promise<string[]> {
  const { pipelines } = config;
  for (const { trigger } of pipelines.values()) {
    const unknown = trigger?.after?.find((name) => !pipelines.has(name));
    if (unknown === undefined) continue;
    const remedy = nearestOf(unknown, [...pipelines.keys()], 'pipelines');
    throw new InputError(`There is no pipeline ${unknown} to run after.`, remedy, trigger?.place);
  }
  const watched = new Map<string, Declared[]>();
  for (const [name, run] of runs) if (pipelines.get(name)!.trigger?.watch) watched.set(name, await allInputs(run));
  const cleared = new Set<string>();
  function visit(name: string, path: string[], links: string[]): void {
    if (path.includes(name)) {
      const problem = `These pipelines would start each other without end: ${links.slice(path.indexOf(name)).join(', and ')}.`;
      throw new InputError(problem, 'Remove one `after` or `watch`.', pipelines.get(name)!.trigger?.place);
    }
    if (cleared.has(name)) return;
    for (const [other, link] of startersOf(name, config, runs, watched.get(name)))
      visit(other, [...path, name], [...links, link]);
    cleared.add(name);
  }
  for (const name of pipelines.keys()) visit(name, [], []);
  return [...watched].flatMap(([name, inputs]) =>
    !inputs.length
      ? `${name} lists no inputs, so it watches only the files that its steps have read in a run. List them under \`inputs\`.`
      : [],
  );
}
