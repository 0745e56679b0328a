import { createReadStream } from 'node:fs';
import { appendFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { groupBy } from '../../base/collections';
import { counted, someOf } from '../../base/wording';
import type { FileRef, Result } from '../../engine/store/workspace';
import type { LookupTables } from '../../flights/airports/records';
import { lookupsOf } from '../../flights/airports/roster';
import { checkTogether, type Suspicion } from '../../flights/sources/checks/across-files';
import type { FileRead } from '../../flights/sources/read';
import type { Piece, Source } from '../../flights/sources/records/records';
import { REJECTS_FILE, checkRejects, csvCell, type Faults } from '../../flights/sources/rejects';
import type { RunContext } from '../contract/outputs';
import { unusedMappings } from './mappings';
import { READING_VERSION, mappingsOf, type ReadTask } from './plan';

export interface ReadPart {
  task: ReadTask;
  result: Result<FileRead>;
}

const fileIn = ({ files }: Result, name: string): FileRef => files.find((file) => file.name === name)!;

/** What flights and weather sources have in common, with each piece's own facts added by `more`. */
export function sourceOf<More>(
  { task, result }: ReadPart,
  more: (piece: FileRead['pieces'][number]) => More,
): Omit<Source, 'pieces'> & { pieces: (Piece & More)[] } {
  const { layout, rows, rejects, pieces } = result.made;
  const { member } = task.finding;
  return {
    name: task.name,
    digest: member ? `${task.origin.digest}-${member.start}` : task.origin.digest,
    layout,
    rows,
    rejected: rejects.count,
    pieces: pieces.map((piece) => {
      const { month, days, rows } = piece;
      return { month, days, rows, file: fileIn(result, `${month}.arrow`), ...more(piece) };
    }),
  };
}

/** One list of all the unreadable lines, under the names that their files have now. */
async function publishRejects(context: RunContext, parts: ReadPart[]): Promise<FileRef> {
  const { workspace, signal } = context;
  const lists = parts.map(({ task, result }) => ({ name: task.name, file: fileIn(result, REJECTS_FILE) }));
  const ref = workspace.refFor(
    'rejects',
    READING_VERSION,
    lists.map(({ name, file }) => [name, file.digest]),
  );
  const write = async (folder: string): Promise<null> => {
    const target = join(folder, REJECTS_FILE);
    await writeFile(target, 'file,line,reason,text\n');
    for (const { name, file } of lists) {
      const copy = async ([path]: string[]): Promise<void> => {
        const start = `${csvCell(name)},`;
        let rest = '';
        for await (const chunk of createReadStream(path, { encoding: 'utf8', signal })) {
          const lines = (rest + String(chunk)).split('\n');
          rest = lines.pop()!;
          await appendFile(target, lines.map((line) => `${start}${line}\n`).join(''));
        }
      };
      await workspace.withFiles([file], copy, signal);
    }
    return null;
  };
  return fileIn((await workspace.find(ref)) ?? (await workspace.publish(ref, context, write)), REJECTS_FILE);
}

function summed(parts: ReadPart[], faultsOf: (made: FileRead) => Faults): { count: number; where: string } {
  const faulty = parts.filter(({ result }) => faultsOf(result.made).count);
  const first = faulty.length ? faultsOf(faulty[0].result.made).first : undefined;
  return {
    count: faulty.reduce((sum, { result }) => sum + faultsOf(result.made).count, 0),
    where: first ? `The first is in ${faulty[0].task.name}, line ${first.line}: ${first.reason}.` : '',
  };
}

/** What the readers said of their files and what the checks find: each thing once, with the files that it is true of. */
function ownWarnings(parts: ReadPart[], kind: 'flights' | 'weather', tables: Partial<LookupTables>): string[] {
  const files = parts.map(({ task: { name }, result: { made } }) => ({ name, months: [], ...made, ...made.evidence }));
  const said: Suspicion[] = [
    ...files.flatMap(({ name, warnings = [] }) => warnings.map((text) => ({ name, text }))),
    ...checkTogether(files, kind, lookupsOf(tables)),
  ];
  return [...groupBy(said, ({ text }) => text)].map(([text, found]) => {
    const places = found.map(({ name, line }) => (line ? `${name}, line ${line}` : name));
    return `${someOf(places, 3)}: ${text}`;
  });
}

/** Accounts for the lines that gave no record, and fails if a file has too many. */
export async function account(
  context: RunContext,
  parts: ReadPart[],
  kind: 'flights' | 'weather',
  tables: Partial<LookupTables>,
): Promise<{ rejected: number; rejects?: FileRef; path?: string; warnings: string[] }> {
  const { workspace, options } = context;
  const faulty = parts.filter(({ result }) => result.made.rejects.count);
  const rejects = faulty.length ? await publishRejects(context, faulty) : undefined;
  const path = rejects && workspace.locate(rejects.ref, rejects.name);
  for (const { task, result } of faulty) checkRejects(task.name, result.made, options.maxRejected, path);
  const [lines, readings] = [summed(parts, (made) => made.rejects), summed(parts, (made) => made.doubts)];
  const leftOut = faulty.every(({ result: { made } }) => made.rejects.count === made.rejects.excused)
    ? `Left out ${counted(lines.count, 'flight')} that can't be placed in a timetable.`
    : `Rejected ${counted(lines.count, 'unreadable line')} of ${kind}.`;
  const empty = parts.filter(({ task, result }) => !result.made.rows && !task.only).map(({ task }) => task.name);
  const mappings = (await mappingsOf(context))?.filter((mapping) => mapping.kind === kind) ?? [];
  const warnings = [
    ...(parts.length
      ? unusedMappings(
          mappings,
          parts.map(({ task }) => task.finding.mapping),
        )
      : []),
    ...ownWarnings(parts, kind, tables),
    lines.count && `${leftOut} ${lines.where} All are listed in ${path}.`,
    readings.count && `Took ${counted(readings.count, 'unreadable weather reading')} as missing. ${readings.where}`,
    empty.length &&
      `${counted(empty.length, 'file')} of ${kind} had a header and no rows: ${empty.slice(0, 3).join(', ')}${empty.length > 3 ? ', …' : ''}.`,
  ];
  return { rejected: lines.count, rejects, path, warnings: warnings.filter((warning) => typeof warning === 'string') };
}
