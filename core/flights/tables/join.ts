import type { Job } from '../../engine/threads/job';
import { sumOf, wholeUnits } from '../../frames/arithmetic';
import { readFrame, writeFrame } from '../../frames/file';
import type { Frame } from '../../frames/frame';
import { validityOf } from '../../frames/validity';
import { UTC_CLOCK } from '../airports/clock';
import { carriedColumns } from '../features/carried';
import type { JoinSettings } from '../features/join-settings';
import { OUTCOME } from '../features/outcome';
import { recordFieldOf } from '../sources/flights/spellings';
import { carry } from './carried';
import type { CarriedTypes } from './exchange';
import { carriedAs, clocksOf, departuresOf, readMonth, type MonthInput } from './flights';
import type { Coverage } from './months';
import { outcomeColumn, outcomeFields } from './outcomes';
import { FEATURE_FIELDS, featuresOf } from './month-features';
import { joinWeather, readHourlyKeys, reportedAtBoth } from './weather-join';

export interface OriginInput extends JoinSettings {
  month: MonthInput;
  /** Other months' pieces that the recipe's features look into. */
  neighbours: MonthInput[];
  hindsight: boolean;
  hourly: string;
  out: string;
}

export interface OriginFacts {
  flights: number;
  withOutcome: number;
  late: number;
  /** For each piece, the flights that gave way to another file's. */
  repeats: number[];
  /** Absent if no column is carried. */
  carried?: CarriedTypes;
  coverage: Coverage[];
}

export interface DestinationFacts {
  withWeather: number;
  coverage: Coverage[];
}

/**
 * Writes a month's flights with the origin's weather. Beside the joined table's columns there are Day, from which the
 * date's factors come, and Cutoff (hours since 1970). HourlyOrigin points at the readings.
 */
export async function joinAtOrigin(input: OriginInput, job: Job): Promise<OriginFacts> {
  const { month, recipe, lead, align, outcome = OUTCOME } = input;
  const fields = recipe === 'classic' ? (['CRSArrTime', 'ArrDel15'] as const) : FEATURE_FIELDS;
  const asked = carriedColumns(input);
  const more = [...outcomeFields(outcome), ...asked.flatMap((name) => recordFieldOf(name) ?? [])];
  const raw = asked.filter((name) => !recordFieldOf(name));
  const { flights, repeats } = await readMonth(month, [...fields, ...more], job, raw);
  const { ArrDel15, ArrDelay, DepDelay, Day, Carrier, Origin, Dest, CRSDepTime, CRSArrTime } = flights.columns;
  const clocks = align === 'legacy' ? month.airports.map(() => UTC_CLOCK) : clocksOf(month.airports, month.days);
  const Cutoff = wholeUnits(departuresOf(flights, clocks), 60, lead);
  const { rows: HourlyOrigin, coverage } = joinWeather(Origin, Cutoff, readHourlyKeys(input.hourly));
  const columns: Frame['columns'] = {
    ArrDel15,
    Day,
    Carrier,
    OriginAirportID: Origin,
    DestAirportID: Dest,
    CRSDepTime: wholeUnits(CRSDepTime.values as Int32Array, 100),
    CRSArrTime,
    Cutoff,
    HourlyOrigin,
    ...(recipe !== 'classic' && (await featuresOf(flights, { ...input, recipe }, job)).columns),
    ...(recipe !== 'classic' && { ArrDelay, DepDelay }),
    [outcome]: outcomeColumn(outcome, flights),
  };
  const carried: CarriedTypes = {};
  for (const name of asked) ({ column: columns[carriedAs(name)], type: carried[name] } = carry(name, flights));
  const narrow = ['ArrDel15', 'Carrier', 'OriginAirportID', 'DestAirportID', 'CRSDepTime', 'CRSArrTime'];
  // This file is read only once or twice, so LZ4 is worth its time only on the features that are mostly one value.
  writeFrame(input.out, { rows: flights.rows, columns }, { narrow, compress: recipe !== 'classic' && 'sparingly' });
  return {
    flights: flights.rows,
    withOutcome: flights.rows - validityOf(columns[outcome]).missing,
    late: sumOf(columns[outcome].values as Int32Array),
    repeats,
    coverage,
    ...(asked.length && { carried }),
  };
}

/** Writes HourlyDest alone, row for row beside the origin's file. */
export function joinAtDestination(input: { origin: string; hourly: string; out: string }): DestinationFacts {
  const { rows, columns } = readFrame(input.origin, ['DestAirportID', 'Cutoff', 'HourlyOrigin']);
  const hourly = readHourlyKeys(input.hourly);
  const { rows: HourlyDest, coverage } = joinWeather(columns.DestAirportID, columns.Cutoff, hourly);
  writeFrame(input.out, { rows, columns: { HourlyDest } }, { compress: false });
  return { withWeather: reportedAtBoth(columns.HourlyOrigin, HourlyDest, hourly), coverage };
}
