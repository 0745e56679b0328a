import { InputError } from '../../base/errors';
import type { Step } from '../../engine/steps/step';
import { checkKnownIn } from '../../flights/features/carried';
import { HINDSIGHT_COLUMNS } from '../../flights/features/columns';
import { checkNeeds, type Need } from '../../flights/sources/flights/needs';
import { mergeLookups } from '../../flights/sources/lookups/merge';
import type { FileRead } from '../../flights/sources/read';
import type { FlightSource, FlightsRead } from '../../flights/sources/records/records';
import { Header, nearestName } from '../../flights/sources/table/header';
import type { Outputs } from '../contract/outputs';
import { account, sourceOf } from './finish';
import { needsOf, type FlightOptions } from './needs-of';
import { READING_VERSION, buildPart, carriedBy, findTasks, partsOf, type ReadTask } from './plan';

function checkCarried(names: readonly string[], tasks: ReadTask[]): void {
  const columns = tasks.flatMap(({ finding }) => (finding.kind === 'flights' && finding.header) || []);
  const header = new Header([...new Set(columns)].filter(Boolean));
  const unknown = names.find((name) => header.named(name) === undefined);
  if (unknown === undefined || !header.names.length) return;
  throw new InputError(
    `columns names ${unknown}, which no file of flights has.`,
    `Did you mean ${nearestName(unknown, header.names)}?`,
  );
}

/** Turns each raw file of flights into typed month pieces. */
export const readFlights: Step<FlightOptions, Pick<Outputs, 'download'>, FlightsRead, ReadTask, FileRead> = {
  name: 'readFlights',
  version: READING_VERSION,
  brief: true,

  async plan(context, { download }) {
    if (context.options.flights === undefined && !download) {
      throw new InputError(
        'No flights are given.',
        'Set flights to a file, folder or glob, or set download to a period.',
      );
    }
    const tasks = await findTasks(context, 'flights', download?.flights);
    let needs: Need[] | undefined;
    for (const { name, finding } of tasks) {
      if (finding.kind === 'flights' && finding.mapping) checkKnownIn(finding.mapping, context.options.known);
      if (finding.kind !== 'flights' || !Object.keys(finding.lacks).length) continue;
      checkNeeds(name, finding.lacks, (needs ??= await needsOf(context.options)));
    }
    const isComputed = (name: string): boolean => context.options.recipe === 'live' && HINDSIGHT_COLUMNS.includes(name);
    checkCarried(carriedBy(context)?.filter((name) => !isComputed(name)) ?? [], tasks);
    return partsOf(context, tasks);
  },

  build: buildPart,

  async finish(context, parts) {
    const flights = parts.filter(({ task }) => task.finding.kind === 'flights');
    const lookups = mergeLookups(parts.map(({ result }) => result.made.lookups));
    const { rejected, rejects, path, warnings } = await account(context, flights, 'flights', lookups);
    const sources = flights.map((part): FlightSource => {
      const { finding } = part.task;
      return {
        ...sourceOf(part, ({ airports }) => ({ airports })),
        fields: finding.kind === 'flights' ? finding.fields : [],
      };
    });
    if (!sources.some(({ rows }) => rows)) {
      const file = sources.length === 1 ? sources[0].name : context.options.flights;
      throw new InputError('There is not one flight to read.', 'Give files that have rows under their header.', {
        file,
      });
    }
    const summary = { rows: { rejected }, ...(path && { files: { rejects: path } }) };
    return { output: { sources, carried: carriedBy(context), ...lookups, rejects }, warnings, summary };
  },
};
