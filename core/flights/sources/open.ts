import { InputError, nameOf } from '../../base/errors';
import type { Job } from '../../engine/threads/job';
import { baseName, contentName, type Content } from './bytes/content';
import { formatOfFile } from './bytes/signatures';
import { hasCompanionName } from './companions';
import { recogniser, type Layout } from './layouts';
import type { Table } from './table/table';
import { openText } from './text/open-text';

export interface Opened {
  table: Table;
  layout: Layout;
}

/** A zip's members, or else the file itself. */
export async function contentsOf(file: Content): Promise<Content[]> {
  if (formatOfFile(file.path) !== 'zip') return [file];
  const members = await (await import('./bytes/zip')).listZip(file);
  return members.map((member) => ({ path: file.path, name: contentName(file.name, member), member }));
}

/** Tells a file's format and layout by its content. One that has no known layout is refused. */
export async function open(content: Content, job: Job): Promise<Opened> {
  const isParquet = !content.member && formatOfFile(content.path) === 'Parquet';
  const opened = await (isParquet ? (await import('./parquet')).openParquet : openText)(content, recogniser, job);
  // It has the names of BTS's columns, but its CRSDepTime is an hour, which would be misread as minutes.
  if (opened.table.header.has('DryBulbCelsiusOrigin')) {
    const problem = 'This is a table of flights already joined with their weather, not a raw file.';
    throw new InputError(problem, 'Give the files that it was made from.', { file: content.name });
  }
  return opened;
}

/** A readme may list a layout's columns, and then goes on in prose. */
function isProse({ header, sample }: Table): boolean {
  const rows = sample.filter((row) => row.length >= header.names.length - 1 && row.some((cell) => /^\d/.test(cell)));
  return 2 * rows.length <= sample.length;
}

/** As `open`, but gives nothing for a companion. */
export async function openUnlessCompanion(content: Content, job: Job): Promise<Opened | undefined> {
  const named = hasCompanionName(baseName(content.name));
  try {
    const opened = await open(content, job);
    return opened.layout.kind === 'companion' || (named && isProse(opened.table)) ? undefined : opened;
  } catch (error) {
    if (nameOf(error) === 'InputError' && named) return undefined;
    throw error;
  }
}
