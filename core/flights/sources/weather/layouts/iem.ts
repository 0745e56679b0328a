import { InputError } from '../../../../base/errors';
import { DAY_MINUTES } from '../../cells/clock';
import { parseMoment } from '../../cells/dates';
import { UTC, parseZone, type Zone } from '../../cells/zones';
import type { Factor } from '../../table/columns';
import type { Table } from '../../table/table';
import { mentions } from '../codes';
import type { ReportColumns } from '../columns';
import type { Timing, WeatherLayout } from '../layout';
import { completed, stampAhead, stampOf } from '../metar';
import { ceilingOfLayers } from '../sky-layers';
import { timingOf } from '../timing';
import { fromFahrenheit, fromKnots, inchesFromMillimetres } from '../units';

const READINGS = ['tmpf', 'dwpf', 'relh', 'sknt', 'alti', 'vsby', 'tmpc', 'dwpc'];
/** IEM writes M where there was no gust, but 0.00 where there was no rain. */
const [NO_GUST, NO_RAIN] = [/^(m|null|na|nan|)$/i, /^0$/];

const zoneNamed = (name: string | undefined): Zone | undefined => name && (parseZone(name) ?? name);
const zoneInComment = (comment: string): Zone | undefined =>
  zoneNamed(/Time Zone\s*->\s*([\w/+-]+)/i.exec(comment)?.[1]);

/** A download may say its time zone in a comment, or in the name of its column of times. */
function clockOf({ notes, header }: Table): { column: string; zone?: Zone } {
  const column = header.names.find((name) => /^valid\s*\(.+\)$/i.test(name)) ?? 'valid';
  return { column, zone: zoneNamed(/\((.+)\)/.exec(column)?.[1]) ?? notes.map(zoneInComment).find(Boolean) };
}

function checkComment(comment: string, table: Table, line: number): void {
  const zone = zoneInComment(comment);
  if (!zone || zone === (clockOf(table).zone ?? UTC)) return;
  const remedy = 'Keep downloads in different zones apart, in place of joining them.';
  throw new InputError(`The time zone changes here, to ${zone}.`, remedy, { file: table.name, line });
}

/** By how many minutes the first rows' METARs are ahead of their times. They can tell only where those give no offset. */
function leadsOf({ sample }: Table, timeAt: number, metarAt: number): number[] {
  return sample.flatMap((row) => {
    const moment = parseMoment(row[timeAt] ?? '');
    if (!moment || (moment.offset ?? moment.zone) !== undefined) return [];
    const leads = [moment.mdy, moment.dmy].map((day = NaN) =>
      stampAhead(stampOf(row[metarAt] ?? ''), day * DAY_MINUTES + moment.minutes),
    );
    return leads.find((lead) => !Number.isNaN(lead)) ?? [];
  });
}

async function timing(columns: ReportColumns, station: Factor, metarAt?: number): Promise<Timing> {
  const { column, zone } = clockOf(columns.table);
  const at = columns.timeColumns({ time: column });
  const leads = zone || metarAt === undefined ? [] : leadsOf(columns.table, at.time!, metarAt);
  const filed = await timingOf(columns, station, at, zone ?? (leads.length ? UTC : columns.zoneOr(UTC)));
  let lead = leads.find(Boolean)!;
  if (2 * leads.filter(Boolean).length <= leads.length) return filed;
  // The download is in some local time. A row without a METAR's time is in that of the row before it.
  const stamps = columns.numbers(metarAt!, stampOf);
  const minute = columns.derive((row) => {
    const own = stampAhead(stamps[row], filed.minute[row]);
    return filed.minute[row] + (lead = Number.isNaN(own) ? lead : own);
  });
  return { minute, clock: 'utc', zone: 'a local time, as its METARs show' };
}

/** The Iowa Environmental Mesonet's archive of airport reports. */
export const iem: WeatherLayout = {
  kind: 'weather',
  name: 'IEM ASOS',
  fits: (header) => header.count(['station', 'valid', 'metar', ...READINGS]) >= 2,
  checkComment,
  async read(columns) {
    const station = columns.station('station');
    const metarAt = columns.table.header.find('metar');
    const layers = [1, 2, 3, 4].map((layer) => [`skyc${layer}`, `skyl${layer}`] as const);
    return {
      units: '°F, miles, knots, inHg, inches',
      station,
      ...(await timing(columns, station, metarAt)),
      ...columns.place('station'),
      readings: completed(
        columns,
        {
          Visibility: columns.reading('vsby'),
          DryBulbCelsius: columns.reading('tmpf', fromFahrenheit) ?? columns.reading('tmpc'),
          DewPointCelsius: columns.reading('dwpf', fromFahrenheit) ?? columns.reading('dwpc'),
          RelativeHumidity: columns.reading('relh'),
          WindSpeed: columns.reading('sknt', fromKnots) ?? columns.reading('sped'),
          Altimeter: columns.reading('alti'),
          Gust: columns.amount('gust', fromKnots, NO_GUST) ?? columns.amount('gust_mph', undefined, NO_GUST),
          Rain: columns.amount('p01i', undefined, NO_RAIN) ?? columns.amount('p01m', inchesFromMillimetres, NO_RAIN),
          Ceiling: ceilingOfLayers(columns, layers),
          ...columns.presentWeather((phenomenon) => [columns.coded(['wxcodes', 'presentwx'], mentions(phenomenon))]),
        },
        metarAt,
      ),
    };
  },
};
