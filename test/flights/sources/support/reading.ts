import { join } from 'node:path';
import type { Workspace } from '../../../../core/engine/store/workspace';
import { jobHere } from '../../../../core/engine/threads/job';
import { contentsOf, openUnlessCompanion } from '../../../../core/flights/sources/open';
import { readerFor } from '../../../../core/flights/sources/reader';
import type { Source } from '../../../../core/flights/sources/records/records';
import { clockFor, type ReadOptions } from '../../../../core/flights/sources/settings';
import type { ReadSettings } from '../../../../core/flights/sources/table/read-settings';
import type { Batch, Reject } from '../../../../core/flights/sources/table/records-reader';
import { readFrame } from '../../../../core/frames/file';
import { rowsOf, type Cell } from '../../../../core/frames/rows';
import { scratch } from '../../../support/folders';

export type Row = Record<string, Cell>;
type Settings = Partial<ReadSettings & ReadOptions>;

/** Reads a file of flights or weather in this thread. A zip must hold one. */
export async function readPath(path: string, settings: Settings = {}) {
  const read = {
    layout: '',
    rows: [] as Row[],
    rejects: [] as Reject[],
    doubts: [] as Batch['doubts'],
    stations: [] as object[],
  };
  for (const content of await contentsOf({ path, name: path })) {
    const { table, layout, mapping } = (await openUnlessCompanion(content, jobHere(), settings.mappings)) ?? {};
    if (!table || (layout?.kind !== 'flights' && layout?.kind !== 'weather')) continue;
    const reader = await readerFor(table, layout, {
      maxRejected: 1,
      ...clockFor(layout.kind, mapping, { maxRejected: 1 }),
      ...settings,
    });
    for await (const { frame, rejects, doubts } of reader.batches()) {
      read.rows.push(...rowsOf(frame));
      read.rejects.push(...rejects);
      read.doubts.push(...doubts);
    }
    Object.assign(read, {
      layout: reader.layout,
      stations: reader.lookups().stations,
      clock: reader.clock,
      warnings: reader.warnings(),
    });
  }
  return read;
}

export const fileOf = (content: string | Uint8Array, name = 'data.csv') => join(scratch({ [name]: content }), name);

export const readText = (content: string | Uint8Array, settings: Settings = {}, name?: string) =>
  readPath(fileOf(content, name), settings);

export const lines = (...texts: string[]) => `${texts.join('\n')}\n`;
export const column = (rows: Row[], name: string) => rows.map((row) => row[name]);
export const minuteOf = (time: string) => Date.parse(`${time}Z`) / 60_000;

/** For `toMatchObject`: numbers to within a tolerance. */
export function near(values: Record<string, Cell>, digits = 2) {
  const entries = Object.entries(values);
  return Object.fromEntries(
    entries.map(([name, value]) => [name, typeof value === 'number' ? expect.closeTo(value, digits) : value]),
  );
}

export function rowsOfSource(workspace: Workspace, { pieces }: Source) {
  return workspace.withFiles(
    pieces.map(({ file }) => file),
    async (paths) => paths.flatMap((path) => rowsOf(readFrame(path))),
  );
}
