import { open, stat, truncate } from 'node:fs/promises';
import { nameOf } from '../../base/errors';
import type { Remote } from './addresses';
import { parseReports } from './iem-reports';
import { parseStationList } from './station-list';

const SAMPLE_BYTES = 1 << 16;
export const WEB_PAGE = 'it is a web page';

async function endsOf(path: string): Promise<{ head: string; tail: string }> {
  const file = await open(path);
  try {
    const textAt = async (position: number): Promise<string> => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(SAMPLE_BYTES), 0, SAMPLE_BYTES, position);
      return buffer.toString('latin1', 0, bytesRead);
    };
    return { head: await textAt(0), tail: await textAt(Math.max(0, (await file.stat()).size - SAMPLE_BYTES)) };
  } finally {
    await file.close();
  }
}

/** Unpacks every member, since a resumed transfer can be wrong in the middle and still end well. */
async function faultOfZip(path: string, signal: AbortSignal): Promise<string | undefined> {
  const [{ listZip }, { readMember }] = await Promise.all([
    import('../sources/bytes/zip'),
    import('../sources/bytes/unpack'),
  ]);
  const file = { path, name: path };
  try {
    const members = await listZip(file);
    for (const member of members) {
      for await (const chunk of readMember(file, member)) if (chunk.length) signal.throwIfAborted();
    }
    return members.some(({ size, name }) => size > 0 && !/\.html?$/i.test(name)) ? undefined : 'it holds no data';
  } catch (error) {
    if (nameOf(error) === 'InputError') return 'it is not a whole zip, or fails its checksum';
    throw error;
  }
}

function faultOfReports(head: string, tail: string): string | undefined {
  const header = head.split('\n', 1)[0].split('|');
  if (header.length < 2 || !header.some((name) => /^\W*station(_id)?\W*$/i.test(name))) return 'it has no GHCNh header';
  const lastLine = tail.slice(tail.lastIndexOf('\n') + 1);
  return lastLine && lastLine.split('|').length < header.length ? 'its last line is cut off' : undefined;
}

/** The time of the last whole line of a GHCNh file, in minutes since 1970. Its reports are in order of time. */
export async function lastReportIn(path: string): Promise<number | undefined> {
  const { head, tail } = await endsOf(path);
  const header = head.split('\n', 1)[0].toLowerCase().split('|');
  const cells = tail.split('\n').at(-2)?.split('|') ?? [];
  const cell = (name: string): string => cells[header.indexOf(name)] ?? '';
  const [year, month, ...rest] = header.includes('date')
    ? cell('date').split(/\D/, 5).map(Number)
    : ['year', 'month', 'day', 'hour', 'minute'].map((name) => parseInt(cell(name)));
  const minute = Date.UTC(year, month - 1, ...rest) / 60_000;
  return Number.isNaN(minute) ? undefined : minute;
}

/** Drops what follows the last whole line. */
export async function trimToLines(path: string): Promise<void> {
  const { tail } = await endsOf(path);
  await truncate(path, (await stat(path)).size - tail.length + tail.lastIndexOf('\n') + 1);
}

/** Why a transferred file is not what was asked for, if it isn't. */
export async function faultOf({ kind, name }: Remote, path: string, signal: AbortSignal): Promise<string | undefined> {
  const { head, tail } = await endsOf(path);
  if (!head) return 'it is empty';
  if (/^(\xef\xbb\xbf)?\s*</.test(head)) return WEB_PAGE;
  if (name.startsWith('IEM_')) return parseReports(head.slice(0, head.lastIndexOf('\n') + 1)).fault;
  if (kind === 'weather') return faultOfReports(head, tail);
  if (kind === 'stations') return parseStationList(head).length ? undefined : 'it is no GHCNh station list';
  return faultOfZip(path, signal);
}
