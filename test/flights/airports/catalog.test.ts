import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { dayOf } from '../../../core/base/calendar';
import { catalogAirport, catalogZone } from '../../../core/flights/airports/catalog';
import { offsetAt } from '../../../core/flights/airports/clock';
import { kilometresBetween, lookupsOf, rostersOf } from '../../../core/flights/airports/roster';
import { StationFinder, parseStationList } from '../../../core/flights/download/station-list';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { SHARED_DATA, scratch } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { runSteps } from '../../support/steps';

async function zonesIn(files: Record<string, string>) {
  const flights = (await runSteps([readFlights], { flights: scratch(files) })).outputs.readFlights;
  const airports = [...rostersOf(flights, lookupsOf(flights)).values()].flat();
  return Object.fromEntries(airports.map(({ name, code, zone }) => [code ?? name, zone]));
}

const HEADER = 'FL_DATE,OP_CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CRS_ELAPSED_TIME,ARR_DEL15';
const flights = (...rows: string[]) => ({ 'a.csv': [HEADER, ...rows.map((row) => `${row},0`), ''].join('\n') });

test.each([
  ['USA', 'KJQF', 'America/New_York'],
  ['GUF', 'KJKA', 'America/Chicago'],
  ['BKG', 'KBBG', 'America/Chicago'],
  ['XWA', 'KXWA', 'America/Chicago'],
  ['EAR', 'KEAR', 'America/Chicago'],
  ['IFP', 'KIFP', 'America/Phoenix'],
  ['PFN', 'KPFN', 'America/Chicago'],
])('the catalog has %s', (code, icao, zone) => {
  expect([catalogAirport(code)?.icao, catalogZone(code)]).toEqual([icao, { zone, american: true }]);
});

describe('an airport that no table knows', () => {
  test('gets the zone of its position', async () => {
    const table = 'AIRPORT_ID,AIRPORT,DISPLAY_AIRPORT_NAME,LATITUDE,LONGITUDE\n19999,QQ1,New,34.0,-112.0\n';
    const files = { ...flights('2024-07-01,AA,JFK,QQ1,0800,1100,'), 'T_MASTER_CORD.csv': table };
    expect((await zonesIn(files)).QQ1).toBe('America/Phoenix');
  });

  test.each([
    ['a duration', 'America/Chicago', ['2024-07-01,AA,JFK,QQ1,0800,0930,150']],
    ['a flight over midnight', 'America/Los_Angeles', ['2024-01-05,AA,QQ1,JFK,2230,0650,320']],
    ['a round trip', 'America/Denver', ['2024-07-01,AA,JFK,QQ1,0800,1030,', '2024-07-01,AA,QQ1,JFK,1200,1755,']],
    ['two seasons', 'America/Phoenix', ['2024-01-05,AA,JFK,QQ1,0800,1100,300', '2024-07-01,AA,JFK,QQ1,0800,1000,300']],
    ['one way with no duration', undefined, ['2024-07-01,AA,JFK,QQ1,0800,0930,']],
    [
      'flights that disagree',
      undefined,
      ['2024-07-01,AA,JFK,QQ1,0800,0930,150', '2024-07-01,AA,BOS,QQ1,0800,0930,270'],
    ],
  ])('from %s gets the zone %s', async (_, zone, rows) => {
    expect((await zonesIn(flights(...rows))).QQ1).toBe(zone);
  });
});

describeWithRealData()("the real week's airports", () => {
  const text = (path: string) => {
    const bytes = readFileSync(join(SHARED_DATA, path));
    return String(path.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  };
  const rowsOf = (path: string) =>
    text(path)
      .trim()
      .split(/\r?\n/)
      .slice(1)
      .map((line) => line.split(','));

  test('keep the clocks that they should', () => {
    const offsets = (zone = 'UTC') => [1, 7].map((month) => offsetAt(zone, dayOf(2024, month, 15) * 1440));
    const airports = rowsOf('week-2024/zones.csv');
    expect(airports).toHaveLength(340);
    expect(
      airports.filter(([, code, zone]) => String(offsets(catalogZone(code)?.zone)) !== String(offsets(zone))),
    ).toEqual([]);
  });

  test("each find a station of their own in NOAA's list", () => {
    const list = parseStationList(text('layouts/lookups/ghcnh-station-list.csv.gz'));
    const finder = new StationFinder(list, lookupsOf({}));
    const stations = new Map(list.map((station) => [station.id, station]));
    const chosen = Object.fromEntries(
      rowsOf('week-2024/zones.csv').map(([, code]) => [code, finder.choicesFor({ code })[0]?.[0]]),
    );
    // Measured from BTS's own positions, which the catalog doesn't use.
    const places = rowsOf('layouts/lookups/T_MASTER_CORD.csv');
    const isAtAirport = ([id, code]: string[]) =>
      places.some((place) => {
        const [latitude, longitude] = place.slice(-2).map(Number);
        return (
          place[0] === id && chosen[code] && kilometresBetween({ latitude, longitude }, stations.get(chosen[code])!) < 5
        );
      });
    expect(
      rowsOf('week-2024/zones.csv')
        .filter((airport) => !isAtAirport(airport))
        .map(([, code]) => [code, chosen[code]]),
    ).toEqual([]);
    expect(chosen.AUS).toBe('USW00013904');
    expect(new Set(Object.values(chosen)).size).toBe(340);
  });
});
