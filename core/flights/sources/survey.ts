// Tells what a file holds from its first lines, so that a wrong one fails the run before any is read.
import type { Job } from '../../engine/threads/job';
import type { Content, Member } from './bytes/content';
import { fieldsOf, lacksOf, type Lacks } from './flights/needs';
import { stationMap } from './lookups/layouts/station-map';
import { readLookup } from './lookups/read';
import type { TableMapping } from './mapping/mapping';
import { contentsOf, isPackedTar, openUnlessCompanion, type Opened } from './open';
import type { FlightField } from './records/records';

/** A file or member that isn't a companion. */
export type Finding = { member?: Member; layout: string; mapping?: TableMapping } & (
  | { kind: 'flights'; fields: FlightField[]; lacks: Lacks; /** Only on request. */ header?: readonly string[] }
  | { kind: 'weather'; stationInName?: string }
  | { kind: 'lookup'; /** A station map's stations. */ mapped?: string[] }
);

export interface SurveyRequest {
  file: Content;
  mappings?: TableMapping[];
  withHeader?: boolean;
}

async function findingOf({ table, layout }: Opened, withHeader = false): Promise<Finding> {
  if (layout.kind === 'flights') {
    const header = withHeader ? table.header.names : undefined;
    return {
      kind: 'flights',
      layout: layout.name,
      fields: fieldsOf(table, layout),
      lacks: lacksOf(table, layout),
      header,
    };
  }
  if (layout.kind === 'weather')
    return { kind: 'weather', layout: layout.name, stationInName: layout.stationInName?.(table.name) };
  const mapped =
    layout === stationMap ? (await readLookup(table, layout)).map.map(({ station }) => station) : undefined;
  return { kind: 'lookup', layout: layout.name, mapped };
}

/** A compressed tar must be unpacked, and then surveyed again. */
export async function surveyFile(
  { file, mappings, withHeader }: SurveyRequest,
  job: Job,
): Promise<Finding[] | 'packed tar'> {
  const findings: Finding[] = [];
  try {
    for (const content of await contentsOf(file)) {
      job.check();
      const opened = await openUnlessCompanion(content, job, mappings);
      if (opened)
        findings.push({ ...(await findingOf(opened, withHeader)), member: content.member, mapping: opened.mapping });
    }
  } catch (error) {
    // Asked only now, so that other compressed files aren't begun twice.
    if (await isPackedTar(file)) return 'packed tar';
    throw error;
  }
  return findings;
}
