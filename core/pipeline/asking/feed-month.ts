import type { Job } from '../../engine/threads/job';
import { carriedColumns } from '../../flights/features/carried';
import { anyHindsight } from '../../flights/features/columns';
import type { JoinSettings } from '../../flights/features/join-settings';
import { recordFieldOf } from '../../flights/sources/flights/spellings';
import { asType, carry } from '../../flights/tables/carried';
import { readMonth, type MonthInput } from '../../flights/tables/flights';
import { FEATURE_FIELDS, featuresOf } from '../../flights/tables/month-features';
import type { Frame } from '../../frames/frame';
import { pickColumns } from '../../frames/rows';
import type { Input } from '../../model/scoring/model-file';

export interface FeedInput {
  month: MonthInput;
  neighbours: MonthInput[];
  settings: JoinSettings;
  inputs: readonly Input[];
}

export interface FeedFrames {
  /** What tells the flights apart. */
  flights: Frame;
  /** Their joined columns, but for the date's, the weather's and those. */
  features: Frame;
}

/** Runs in a thread. A month of a feed, with the features that training gives it. */
export async function readFeedMonth({ month, neighbours, settings, inputs }: FeedInput, job: Job): Promise<FeedFrames> {
  const { recipe, lead } = settings;
  const hindsight = anyHindsight(inputs.map(({ name }) => name));
  const carried = carriedColumns(settings);
  const fields = [...FEATURE_FIELDS, ...carried.flatMap((name) => recordFieldOf(name) ?? [])];
  const raw = carried.filter((name) => !recordFieldOf(name));
  const { flights } = await readMonth(month, fields, job, raw);
  const columns: Frame['columns'] = {
    CRSArrTime: flights.columns.CRSArrTime,
    ...(recipe !== 'classic' &&
      (await featuresOf(flights, { month, neighbours, recipe, lead, hindsight }, job)).columns),
  };
  for (const { name, type } of inputs.filter((input) => carried.includes(input.name))) {
    columns[name] = asType(carry(name, flights).column, type === 'text' ? 'factor' : 'number');
  }
  return {
    flights: pickColumns(flights, ['Day', 'Carrier', 'FlightNumber', 'Origin', 'Dest', 'CRSDepTime']),
    features: { rows: flights.rows, columns },
  };
}
