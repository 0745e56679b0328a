import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { releaseThreads } from '../../../core/engine/threads/pool';
import { simulate } from '../../../core/flights/simulation/simulate';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { readWeather } from '../../../core/pipeline/reading/read-weather';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { prepareWeather } from '../../../core/pipeline/steps/prepare-weather';
import { saying } from '../../flights/sources/checks/support';
import { lines } from '../../flights/sources/support/reading';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';

afterAll(releaseThreads);

test('a wrong clock is said once for all its files, and again by a run that reads nothing', async () => {
  const options = { ...simulate(scratch(), { from: '2011-01', to: '2011-02', flights: 60 }), weatherZone: 'UTC' };
  const first = await runSteps([readWeather], options);
  expect(first.warnings).toEqual(saying(/201101hourly.txt, .*201102hourly.txt: The temperature peaks.*weather-zone/));
  const again = await runSteps([readWeather], options, { workspace: first.workspace });
  expect([again.warnings, again.steps[0].cached]).toEqual([first.warnings, first.steps[0].parts]);
});

test('the error that a stray year leads to names its file and line', async () => {
  const files = simulate(scratch(), { from: '2011-01', flights: 600 });
  const path = join(files.flights, readdirSync(files.flights)[0]);
  const rows = readFileSync(path, 'utf8').split('\n');
  writeFileSync(path, rows.with(99, rows[99].replaceAll('2011', '2021')).join('\n'));
  const { name, message } = await runSteps(delaySteps.slice(1, -1), files).catch((error) => error);
  expect({ name, message }).toEqual({
    name: 'InputError',
    message: expect.stringMatching(
      /test period .*2021-01.*The likely cause is .*\.csv, line 100: This flight is dated 2021-01/,
    ),
  });
});

describe("zones and the flights' times", () => {
  /** An airport on Chicago's clock, with flights to and from two on New York's. */
  async function zonesOf(airport: string, others: string[], map?: string) {
    const rows = others.flatMap((other) => [
      `2011-01-15,AA,${airport},${other},0800,1100,120,0`,
      `2011-01-15,AA,${other},${airport},1200,1300,120,0`,
    ]);
    const header = 'FL_DATE,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,CRS_ELAPSED_TIME,ARR_DELAY';
    const folder = scratch({ 'a.csv': lines(header, ...rows), ...(map && { 'map.csv': map }) });
    const { outputs, warnings } = await runSteps([readFlights, readWeather, prepareWeather], {
      flights: folder,
      recipe: 'forecast',
    });
    return [outputs.prepareWeather.months[0].airports.find(({ name }) => name === airport)!.zone, ...warnings];
  }

  test.each(['QQ9', 'LHR'])(
    '%s, which is no American code, gets the zone of its flights and a warning',
    async (code) => {
      expect(await zonesOf(code, ['JFK', 'ATL'])).toEqual(
        saying(/^America\/Chicago$/, /worked out from the flights' times: \w+ \(America\/Chicago\)/),
      );
    },
  );

  test('an airport abroad whose flights fit its zone keeps it', async () => {
    expect(await zonesOf('YWG', ['JFK', 'ATL'])).toEqual(['America/Winnipeg']);
  });

  test("a map's wrong zone stands, with a warning", async () => {
    const map = (hours: number) => lines('AirportID,WBAN,TimeZone', `13930,1,${hours}`, '12478,2,-5', '10397,3,-5');
    expect(await zonesOf('13930', ['12478', '10397'], map(-6))).toEqual(['America/Chicago']);
    expect(await zonesOf('13930', ['12478', '10397'], map(-8))).toEqual(
      saying(/Los_Angeles/, /of 1 airport: 13930 \(America\/Los_Angeles, but its flights fit America\/Chicago\)/),
    );
  });
});
