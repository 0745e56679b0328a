import { buffer } from 'node:stream/consumers';
import { ZipFile } from 'yazl';
import { daysOf, isoDate, partsOf, type Month } from '../../../core/base/calendar';
import { Random } from '../../../core/flights/simulation/random';
import type { TestSite } from './site-server';

/** Invented flights and reports, in the layouts and under the names that BTS and NOAA publish. */
export const AIRPORTS = [
  { code: 'JFK', id: 12478, station: 'USW00094789', icao: 'KJFK', at: '40.6392,-73.7639' },
  { code: 'HNL', id: 12173, station: 'USW00022521', icao: 'PHNL', at: '21.3240,-157.9394' },
  { code: 'SJU', id: 14843, station: 'RQW00011641', icao: 'TJSJ', at: '18.4325,-66.0108' },
  // Found by its position alone.
  { code: 'ORD', id: 13930, station: 'USW00094846', icao: '', at: '41.9603,-87.9317' },
];

export const STATION_LIST = [
  'GHCN_ID,LATITUDE,LONGITUDE,ELEVATION,STATE,NAME,GSN,(US)HCN_(US)CRN,WMO_ID,ICAO,ISO_CODE',
  'USW00014732,40.7794,-73.8803,3.0,NY,ANOTHER AIRPORT,,,,KLGA,US',
  'USW00099999,41.9786,-87.9048,200.0,IL,CLOSED LONG AGO,,,,,US',
  ...AIRPORTS.map(({ code, station, icao, at }) => `${station},${at},5.0,,"${code}, INTL",,,,${icao},US`),
].join('\r\n');

export const zipName = (month: Month) =>
  `On_Time_Reporting_Carrier_On_Time_Performance_1987_present_${month.replace(/-0?/, '_')}.zip`;
export const psvName = (station: string, year: number) => `GHCNh_${station}_${year}.psv`;

export function zipOf(members: Record<string, string>, compress = true) {
  const zip = new ZipFile();
  for (const [name, text] of Object.entries(members))
    zip.addBuffer(Buffer.from(text), name, { mtime: new Date(2024, 0), compress });
  zip.end();
  return buffer(zip.outputStream);
}

export function flightsZip(month: Month, compress = true) {
  const { from, to } = daysOf(month);
  const random = new Random(from);
  const lines = [
    '"Year","Month","DayofMonth","FlightDate","Reporting_Airline","OriginAirportID","Origin","DestAirportID","Dest","CRSDepTime","CRSArrTime","ArrDel15",',
  ];
  for (let day = from; day <= to; day++) {
    const { year, month, date } = partsOf(day);
    for (let hour = 6; hour < 22; hour++) {
      AIRPORTS.forEach((origin, position) => {
        const dest = AIRPORTS[(position + 1 + (hour % 3)) % AIRPORTS.length];
        const late = Number(random.uniform() < hour / 60);
        const times = [hour, hour + 2].map((at) => `"${String(100 * at + 5 * (day % 7)).padStart(4, '0')}"`);
        lines.push(
          `${year},${month},${date},${isoDate(day)},"${day % 2 ? 'AA' : '9E'}",${origin.id},"${origin.code}",${dest.id},"${dest.code}",${times},${late}.00,`,
        );
      });
    }
  }
  return zipOf({ [`On_Time_${month}.csv`]: `${lines.join('\n')}\n`, 'readme.html': '<html></html>' }, compress);
}

/** From New Year to the end of month `through`. */
export function reportsPsv(station: string, year: number, through = 12) {
  const { at } = AIRPORTS.find((airport) => airport.station === station) ?? AIRPORTS[0];
  const random = new Random(year, Number(station.slice(-5)));
  const between = (low: number, high: number) => (low + (high - low) * random.uniform()).toFixed(1);
  const lines = [
    'STATION|Station_name|DATE|LATITUDE|LONGITUDE|temperature|dew_point_temperature|wind_speed|relative_humidity|visibility|altimeter',
  ];
  for (let time = Date.UTC(year, 0, 1); time < Date.UTC(year, through, 1); time += 3_600_000) {
    const readings = [
      between(5, 25),
      between(-5, 5),
      between(0, 12),
      between(30, 90),
      between(2, 16),
      between(1000, 1030),
    ];
    lines.push(
      [station, 'AIRPORT', new Date(time).toISOString().slice(0, 19), ...at.split(','), ...readings].join('|'),
    );
  }
  return `${lines.join('\n')}\n`;
}

export async function publishMonths(site: TestSite, ...months: Month[]) {
  for (const month of months) site.put(`/bts/${zipName(month)}`, await flightsZip(month));
}

export function publishYear(site: TestSite, year: number, through: number, base = '/ghcnh') {
  for (const { station } of AIRPORTS)
    site.put(`${base}/${year}/psv/${psvName(station, year)}`, reportsPsv(station, year, through));
}

/** A mirror with these months of 2024, the weather up to May and the station list. Returns the options that name it. */
export async function mirror(site: TestSite, ...months: Month[]) {
  await publishMonths(site, ...months);
  publishYear(site, 2024, 5);
  site.put('/ghcnh/ghcnh-station-list.csv', STATION_LIST);
  return { btsUrl: `${site.url}/bts`, ghcnhUrl: `${site.url}/ghcnh/` };
}
