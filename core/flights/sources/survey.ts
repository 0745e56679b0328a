// Tells what a file holds from its first lines, so that a wrong one fails the run before any is read.
import type { Job } from '../../engine/threads/job';
import type { Content, Member } from './bytes/content';
import { positionsIn } from './flights/layouts';
import { fieldsOf, lacksOf, type Lacks } from './flights/needs';
import { stationMap } from './lookups/layouts/station-map';
import { readLookup } from './lookups/read';
import { contentsOf, openUnlessCompanion, type Opened } from './open';
import { FLIGHT_RECORD, type FlightField, type WeatherSource } from './records/records';

/** A file or member that isn't a companion. */
export type Finding = { member?: Member; layout: string } & (
  | {
      kind: 'flights';
      fields: FlightField[];
      lacks: Lacks;
      /** Its header, if columns are to be carried. */ header?: readonly string[];
    }
  | { kind: 'weather'; clock: WeatherSource['clock']; stationInName?: string }
  | { kind: 'lookup'; /** A station map's stations. */ mapped?: string[] }
);

export async function findingOf({ table, layout }: Opened, withHeader = false): Promise<Finding> {
  if (layout.kind === 'flights') {
    const positions = positionsIn(table.header, layout);
    const fields = fieldsOf(positions, Object.keys(FLIGHT_RECORD) as FlightField[]);
    const header = withHeader ? table.header.names : undefined;
    return { kind: 'flights', layout: layout.name, fields, lacks: lacksOf(positions, layout), header };
  }
  if (layout.kind === 'weather') {
    return {
      kind: 'weather',
      layout: layout.name,
      clock: layout.clock,
      stationInName: layout.stationInName?.(table.name),
    };
  }
  const mapped =
    layout === stationMap ? (await readLookup(table, layout)).map.map(({ station }) => station) : undefined;
  return { kind: 'lookup', layout: layout.name, mapped };
}

export async function surveyFile(
  { withHeader, ...file }: Content & { withHeader?: boolean },
  job: Job,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const content of await contentsOf(file)) {
    job.check();
    const opened = await openUnlessCompanion(content, job);
    if (opened) findings.push({ ...(await findingOf(opened, withHeader)), member: content.member });
  }
  return findings;
}
