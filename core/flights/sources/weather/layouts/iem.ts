import { InputError } from '../../../../base/errors';
import type { Table } from '../../table/table';
import { mentions } from '../codes';
import type { WeatherLayout } from '../layout';
import { ceilingOfLayers } from '../sky-layers';
import { fromFahrenheit, fromKnots, inchesFromMillimetres } from '../units';

const READINGS = ['tmpf', 'dwpf', 'relh', 'sknt', 'alti', 'vsby', 'tmpc', 'dwpc'];
/** IEM writes M where there was no gust, but 0.00 where there was no rain. */
const [NO_GUST, NO_RAIN] = [/^(m|null|na|nan|)$/i, /^0$/];

const zoneInComment = (comment: string): string | undefined => /Time Zone\s*->\s*([\w/+-]+)/i.exec(comment)?.[1];
const unlessUtc = (zone = 'UTC'): string | undefined => (/^(Etc\/)?(UTC|GMT)$/i.test(zone) ? undefined : zone);

/** A download says its time zone in a comment, or in the name of its column of times. */
function clockOf({ notes, header }: Table): { column: string; zone?: string } {
  const column = header.names.find((name) => /^valid\s*\(.+\)$/i.test(name)) ?? 'valid';
  return { column, zone: unlessUtc(/\((.+)\)/.exec(column)?.[1] ?? notes.map(zoneInComment).find(Boolean)) };
}

function checkComment(comment: string, table: Table, line: number): void {
  const zone = zoneInComment(comment);
  if (!zone || unlessUtc(zone) === clockOf(table).zone) return;
  const remedy = 'Keep downloads in different zones apart, in place of joining them.';
  throw new InputError(`The time zone changes here, to ${zone}.`, remedy, { file: table.name, line });
}

/** The Iowa Environmental Mesonet's archive of airport reports. */
export const iem: WeatherLayout = {
  kind: 'weather',
  name: 'IEM ASOS',
  clock: 'utc',
  fits: (header) => header.count(['station', 'valid', ...READINGS]) >= 2,
  checkComment,
  async read(columns, order) {
    const station = columns.station('station');
    const { column, zone } = clockOf(columns.table);
    const stated = await columns.moment(column, zone ? 'local standard' : 'utc', order);
    const layers = [1, 2, 3, 4].map((layer) => [`skyc${layer}`, `skyl${layer}`] as const);
    return {
      units: `°F, miles, knots, inHg, inches${zone ? `; times in ${zone}` : ''}`,
      station,
      minute: zone ? (await import('../wall-clock')).fromWallClock(columns, zone, station, stated) : stated,
      ...columns.place('station'),
      readings: {
        Visibility: columns.reading('vsby'),
        DryBulbCelsius: columns.reading('tmpf', fromFahrenheit) ?? columns.reading('tmpc'),
        DewPointCelsius: columns.reading('dwpf', fromFahrenheit) ?? columns.reading('dwpc'),
        RelativeHumidity: columns.reading('relh'),
        WindSpeed: columns.reading('sknt', fromKnots) ?? columns.reading('sped'),
        Altimeter: columns.reading('alti'),
        Gust: columns.amount('gust', fromKnots, NO_GUST) ?? columns.amount('gust_mph', undefined, NO_GUST),
        Rain: columns.amount('p01i', undefined, NO_RAIN) ?? columns.amount('p01m', inchesFromMillimetres, NO_RAIN),
        Ceiling: ceilingOfLayers(columns, layers),
        ...columns.presentWeather((phenomenon) => [columns.coded('wxcodes', mentions(phenomenon))]),
      },
    };
  },
};
