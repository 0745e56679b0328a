import { compareText } from '../../base/collections';
import type { Span } from './spans';

/** IEM's names for the readings that the features use. */
export const IEM_READINGS = [
  ...['tmpf', 'dwpf', 'relh', 'sknt', 'p01i', 'alti', 'vsby', 'gust'],
  ...['skyc', 'skyl'].flatMap((name) => [1, 2, 3, 4].map((layer) => name + layer)),
  'wxcodes',
];

export interface Report {
  station: string;
  /** Since 1970, in UTC. */
  minute: number;
  /** Its line of the CSV file. */
  line: string;
}

/** What can be read of an answer or a stored file. */
export interface Parsed {
  /** Empty if there is no header. */
  columns: string[];
  /** Those that come before any fault. */
  reports: Report[];
  fault?: string;
}

const ZONE_NOTE = '#DEBUG: Time Zone     -> Etc/UTC';
export const CUT_OFF = 'the answer was cut off';

export function parseReports(text: string): Parsed {
  const zone = /^#.*Time Zone\s*->\s*(\S+)\s*\n/m.exec(text.slice(0, 1000))?.[1] ?? 'UTC';
  if (!/^(Etc\/)?UTC$/.test(zone)) return { columns: [], reports: [], fault: 'its times are not in UTC' };
  const lines = text.split(/\r?\n/);
  const unfinished = lines.pop();
  const [header, ...rows] = lines.filter((line) => line && !line.startsWith('#'));
  if (!header?.startsWith('station,valid,')) {
    const start = (header ?? unfinished ?? '').trim().slice(0, 80);
    const isCut = header === undefined && /^(#|s|$)/.test(start);
    const other = start.startsWith('<') ? 'it is a web page' : `it begins ${JSON.stringify(start)}`;
    return { columns: [], reports: [], fault: isCut ? CUT_OFF : other };
  }
  const columns = header.split(',');
  const reports: Report[] = [];
  for (const line of rows) {
    const cells = line.split(',');
    const minute = /^\d{4}-\d\d-\d\d \d\d:\d\d$/.test(cells[1]) ? Date.parse(`${cells[1].replace(' ', 'T')}Z`) : NaN;
    if (cells.length !== columns.length || Number.isNaN(minute)) return { columns, reports, fault: CUT_OFF };
    reports.push({ station: cells[0], minute: minute / 60_000, line });
  }
  return { columns, reports, fault: unfinished ? CUT_OFF : undefined };
}

/** Reports by station and minute. One that comes again replaces the earlier, since IEM takes corrections. */
export class Reports {
  private columns: string[] = [];
  private readonly all = new Map<string, Report>();

  get size(): number {
    return this.all.size;
  }

  add({ columns, reports }: Parsed): this {
    if (!this.all.size && columns.length) this.columns = columns;
    const places =
      String(columns) === String(this.columns) ? undefined : this.columns.map((name) => columns.indexOf(name));
    for (const report of reports) {
      const cells = places && report.line.split(',');
      const line = cells ? places.map((place) => cells[place] ?? 'M').join(',') : report.line;
      this.all.set(`${report.station} ${report.minute}`, { ...report, line });
    }
    return this;
  }

  /** In order of time, and then of station. */
  within([from, to]: Span = [-Infinity, Infinity]): Parsed {
    const reports = [...this.all.values()].filter(({ minute }) => minute >= from && minute < to);
    reports.sort((a, b) => a.minute - b.minute || compareText(a.station, b.station));
    return { columns: this.columns, reports };
  }
}

/** A file in IEM's layout, which says that it is in UTC. */
export function textOf({ columns, reports }: Parsed): string {
  const header = columns.length ? columns : ['station', 'valid', ...IEM_READINGS];
  return `${[ZONE_NOTE, header.join(','), ...reports.map(({ line }) => line)].join('\n')}\n`;
}
