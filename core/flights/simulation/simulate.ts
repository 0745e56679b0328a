import { appendFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { daysOf, monthsBetween, partsOf, type Month } from '../../base/calendar';
import { AIRONTIME, type FlightLayout } from './airontime';
import { flightsOfDay, type StormAt } from './flights';
import { Random } from './random';
import { QCLCD_HEADER, stationMonth } from './weather';
import { makeWorld, type Airport, type World } from './world';

export interface Simulation {
  from: Month;
  /** Default: `from`. */
  to?: Month;
  /** About this many a month. Default: 3,000. */
  flights?: number;
  /** From 2 to about 1,000. Default: 8. */
  airports?: number;
  /** Stations that serve no airport, as most in NOAA's files don't. Default: none. */
  otherStations?: number;
  /** False writes no weather files. */
  weather?: boolean;
  /** Default: AirOnTimeCSV. */
  layout?: FlightLayout;
  seed?: number;
}

/** The values of the options of the same names. */
export interface SimulatedFiles {
  flights: string;
  weather: string;
  stations: string;
}

/** More text than this would outlive the garbage collector's cheap rounds. */
const HELD_CHARACTERS = 60_000;

/** Under a hidden name until it is whole, so that a run that starts meanwhile doesn't read a part. */
function writeWhole(path: string, pieces: Iterable<string>): void {
  const partial = join(dirname(path), `.${basename(path)}.${process.pid}`);
  writeFileSync(partial, '');
  let held = '';
  for (const piece of pieces) {
    held += piece;
    if (held.length < HELD_CHARACTERS) continue;
    appendFileSync(partial, held);
    held = '';
  }
  appendFileSync(partial, held);
  renameSync(partial, path);
}

function simulateMonth(world: World, month: Month, files: SimulatedFiles, simulation: Simulation): void {
  const { flights = 3000, otherStations = 0, weather = true, layout = AIRONTIME, seed = 1 } = simulation;
  const { from, to } = daysOf(month);
  const storms = new Map<Airport, Float32Array>();

  function* reports(): Generator<string> {
    yield QCLCD_HEADER;
    for (const airport of world.airports) {
      const made = stationMonth(airport.station, airport.latitude, month, new Random(seed, from, airport.station));
      storms.set(airport, made.storms);
      yield made.text;
    }
    for (let station = 70_001; station <= 70_000 + otherStations; station++) {
      yield stationMonth(station, 40, month, new Random(seed, from, station)).text;
    }
  }

  function* lines(): Generator<string> {
    yield layout.header;
    for (let day = from; day <= to; day++) {
      const stormAt: StormAt = (airport, minute) =>
        storms.get(airport)?.[24 * (day - from) + Math.floor(minute / 60) + airport.offset] ?? 0;
      const count = Math.max(1, Math.round(flights / (to - from + 1)));
      const lineOf = layout.linesOf(day);
      for (const flight of flightsOfDay(world, day, count, stormAt, new Random(seed, day))) yield lineOf(flight);
    }
  }

  if (weather) writeWhole(join(files.weather, `${month.replace('-', '')}hourly.txt`), reports());
  writeWhole(join(files.flights, layout.fileName(partsOf(from).year, partsOf(from).month)), lines());
}

/**
 * Writes invented flights, QCLCD weather and a station map, so accuracy on them means nothing.
 * A month depends only on itself and the settings, so months can be added later.
 */
export function simulate(folder: string, simulation: Simulation): SimulatedFiles {
  const world = makeWorld(simulation.airports ?? 8, simulation.seed ?? 1);
  const files = {
    flights: join(folder, 'flights'),
    weather: join(folder, 'weather'),
    stations: join(folder, 'wban-to-airport-id-tz.csv'),
  };
  for (const path of [files.flights, files.weather]) mkdirSync(path, { recursive: true });
  const entries = world.airports.map(({ id, station, offset }) => `${id},${station},${offset}\n`);
  writeWhole(files.stations, ['AirportID,WBAN,TimeZone\n', ...entries]);
  for (const month of monthsBetween(simulation.from, simulation.to ?? simulation.from))
    simulateMonth(world, month, files, simulation);
  return files;
}
