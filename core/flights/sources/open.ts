import { InputError, nameOf } from '../../base/errors';
import type { Job } from '../../engine/threads/job';
import { baseName, contentName, type Content } from './bytes/content';
import { withTemporaryFile } from './bytes/on-disk';
import { formatOfFile } from './bytes/signatures';
import { innerFormat, unpack } from './bytes/unpack';
import { hasCompanionName, hasPartName, isBookkeeping } from './companions';
import { recogniser, type Layout } from './layouts';
import type { TableMapping } from './mapping/mapping';
import { NAME_THEM, columnsFound } from './table/header';
import { partitionsOf, seeingPartitions, withPartitions } from './table/partitions';
import type { Recogniser, Table } from './table/table';
import { openText } from './text/open-text';

export interface Opened {
  table: Table;
  layout: Layout;
  /** The user's, if one is for this file. */
  mapping?: TableMapping;
}

/** The members of a zip or of a plain tar, or else the file itself. */
export async function contentsOf(file: Content): Promise<Content[]> {
  const format = formatOfFile(file.path);
  if (format !== 'zip' && format !== 'tar') return [file];
  const members =
    format === 'zip'
      ? await (await import('./bytes/zip')).listZip(file)
      : await (await import('./bytes/tar')).listTar(file);
  return members.map((member) => ({ path: file.path, name: contentName(file.name, member), member }));
}

/** Whether a file is a compressed tar, whose members can't be reached one by one until it is unpacked. */
export async function isPackedTar(file: Content): Promise<boolean> {
  const format = formatOfFile(file.path);
  return format !== undefined && ['gzip', 'bzip2', 'Zstandard'].includes(format) && (await innerFormat(file)) === 'tar';
}

/** Lends a file's contents, for work that keeps nothing. */
export async function withContents<T>(file: Content, use: (contents: Content[]) => Promise<T>): Promise<T> {
  if (!(await isPackedTar(file))) return use(await contentsOf(file));
  return withTemporaryFile(file, async (path) => use(await contentsOf({ ...file, path })));
}

/** Opens a table, whether or not it has a known layout. */
export async function openAny(
  content: Content,
  job: Job,
  known: Recogniser<Layout> = recogniser,
): Promise<{ table: Table; layout?: Layout }> {
  const partitions = partitionsOf(content.name);
  const seeing = partitions.length ? seeingPartitions(known, partitions) : known;
  const bytes = await unpack(content, ['Parquet', 'Feather']);
  let opened: { table: Table; layout?: Layout };
  if (bytes.format) {
    await bytes.close();
    const openTable =
      bytes.format === 'Parquet' ? (await import('./parquet')).openParquet : (await import('./feather')).openFeather;
    const table = await openTable(content, bytes.layers, job);
    opened = { table, layout: seeing.byHeader(table.header) };
  } else opened = await openText(content, bytes, seeing, job);
  return partitions.length ? { ...opened, table: withPartitions(opened.table, partitions) } : opened;
}

function noLayout({ name, header, format, sample }: Table): InputError {
  const [found, remedy] = format.includes('no header')
    ? [
        `It has no header: its first row begins ${JSON.stringify(sample[0]?.join().slice(0, 80))}.`,
        'put its header line back, or ',
      ]
    : [columnsFound(header), ''];
  const problem = `This file fits no known layout of flights, weather or stations. ${found}`;
  return new InputError(
    problem,
    `If it holds flights or weather, ${remedy}${NAME_THEM} Otherwise move it out of the way.`,
    { file: name },
  );
}

/** Tells a file's format and layout by its content. One that has no known layout, and no mapping, is refused. */
export async function open(content: Content, job: Job, mappings: readonly TableMapping[] = []): Promise<Opened> {
  const { table, layout, mapping }: Partial<Opened> & Pick<Opened, 'table'> = mappings.length
    ? await new (await import('./mapped-file')).MappedFile(mappings, content.name, recogniser).open((encoding, known) =>
        openAny({ ...content, encoding }, job, known),
      )
    : await openAny(content, job);
  if (!layout) throw noLayout(table);
  // It has the names of BTS's columns, but its CRSDepTime is an hour, which would be misread as minutes.
  if (table.header.has('DryBulbCelsiusOrigin') && !mapping) {
    const problem = 'This is a table of flights already joined with their weather, not a raw file.';
    throw new InputError(problem, 'Give the files that it was made from.', { file: content.name });
  }
  return { table, layout, mapping };
}

/** A readme may list a layout's columns, and then goes on in prose. */
function isProse({ header, sample }: Table): boolean {
  const rows = sample.filter((row) => row.length >= header.names.length - 1 && row.some((cell) => /^\d/.test(cell)));
  return 2 * rows.length <= sample.length;
}

async function isEmpty(content: Content): Promise<boolean> {
  const { head, close } = await unpack(content, ['Parquet', 'Feather']);
  await close();
  return /^[\s"]*$/.test(head.toString());
}

/** As `open`, but gives nothing for a companion. */
export async function openUnlessCompanion(
  content: Content,
  job: Job,
  mappings?: readonly TableMapping[],
): Promise<Opened | undefined> {
  if (isBookkeeping(content.name)) return undefined;
  const name = baseName(content.name);
  const named = hasCompanionName(name);
  try {
    const opened = await open(content, job, mappings);
    return opened.layout.kind === 'companion' || (named && isProse(opened.table)) ? undefined : opened;
  } catch (error) {
    if (nameOf(error) === 'InputError' && (named || (hasPartName(name) && (await isEmpty(content))))) return undefined;
    throw error;
  }
}
