import type { Step } from '../../engine/steps/step';
import { mergeLookups } from '../../flights/sources/lookups/merge';
import type { FileRead } from '../../flights/sources/read';
import type { WeatherRead, WeatherSource } from '../../flights/sources/records/records';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import { account, sourceOf } from './finish';
import { READING_VERSION, buildPart, findTasks, partsOf, type ReadTask } from './plan';

/**
 * QCLCD's reports carry nothing but a WBAN. So where only a map can tie one to an airport, with no station list or
 * other layout to give it a call sign or a position, the stations outside the map can't matter.
 */
function onlyStations(tasks: ReadTask[], known: string[]): string[] | undefined {
  const findings = tasks.map(({ finding }) => finding);
  const mapped = findings.flatMap((finding) => (finding.kind === 'lookup' && finding.mapped) || []);
  const alone = findings.every(({ layout }) => ['QCLCD', 'station map', 'T_MASTER_CORD'].includes(layout));
  return alone && mapped.length ? [...new Set([...mapped, ...known])].sort() : undefined;
}

type ReadWeather = Step<RunOptions, Pick<Outputs, 'download'>, WeatherRead, ReadTask, FileRead>;

/** @param known The stations of a map that is not among the files. */
export const weatherPlan =
  (known: string[] = []): ReadWeather['plan'] =>
  async (context, { download }) => {
    const explicit = (await findTasks(context, 'stations')).map((task): ReadTask => ({ ...task, explicit: true }));
    const tasks = [...(await findTasks(context, 'weather', download?.weather)), ...explicit];
    const only = onlyStations(tasks, known);
    return partsOf(
      context,
      tasks.map((task) => (task.finding.kind === 'weather' ? { ...task, only } : task)),
    );
  };

/** Turns each raw file of weather reports into typed month pieces, and reads the look-up tables. */
export const readWeather: ReadWeather = {
  name: 'readWeather',
  version: READING_VERSION,
  brief: true,

  plan: weatherPlan(),
  build: buildPart,

  async finish(context, parts) {
    const reports = parts.filter(({ task }) => task.finding.kind === 'weather');
    const sources = reports.map((part): WeatherSource => ({
      ...sourceOf(part, ({ stations }) => ({ stations: [...stations] })),
      clock: part.result.made.clock ?? 'utc',
    }));
    const lookups = mergeLookups(
      parts.map(({ task: { explicit }, result: { made } }) => ({
        ...made.lookups,
        map: made.lookups.map?.map((entry) => ({ ...entry, explicit })),
      })),
    );
    const { rejects, path, warnings } = await account(context, reports, 'weather', lookups);
    return {
      output: { sources, ...lookups, rejects },
      warnings,
      summary: path ? { files: { weatherRejects: path } } : {},
    };
  },
};
