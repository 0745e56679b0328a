// Small simulated tables, in the binary format and as plain rows.
import { join } from 'node:path';
import { dayOf, partsOf } from '../../../core/base/calendar';
import { Random } from '../../../core/flights/simulation/random';
import type { BinaryTable, ColumnDescription } from '../../../core/flights/tables/outputs';
import { writeFrame } from '../../../core/frames/file';
import type { ColumnType } from '../../../core/frames/frame';
import { frameOf } from '../../../core/frames/rows';
import { fitModel, type FitSettings, type FitTask, type Tuning } from '../../../core/model/logistic/fit';
import { predict } from '../../../core/model/predictor/predict';
import type { FittedModel } from '../../../core/model/scoring/model-file';
import { splitTable } from '../../../core/model/split/split';
import type { RunContext } from '../../../core/pipeline/contract/outputs';

export type Flight = Record<string, string | number | null> & { day: number };

const TYPES: Record<string, ColumnType> = {
  ArrDel15: 'integer',
  Year: 'factor',
  Month: 'factor',
  DayofMonth: 'factor',
  DayOfWeek: 'factor',
  Carrier: 'factor',
  OriginAirportID: 'factor',
  DestAirportID: 'factor',
  CRSDepTime: 'integer',
  AltimeterOrigin: 'number',
  WindSpeedOrigin: 'number',
  VisibilityOrigin: 'number',
  RainOrigin: 'number',
};

const FIRST_DAY = dayOf(2012, 1, 22);
/** Of the 20 days, which end on 10 February. */
export const TEST = 'last:4d';
export const isTest = ({ day }: Flight) => day >= FIRST_DAY + 16;

/** `missing` is the share of the flights without wind, and half that lack a carrier or an outcome. */
export function flights(seed: number, count: number, { missing = 0, airports = 5 } = {}): Flight[] {
  const random = new Random(seed);
  const effects = Array.from({ length: airports }, () => 0.5 * random.normal());
  const unless = <T>(share: number, value: T) => (random.uniform() < share ? null : value);
  const reading = (value: number) => Math.fround(Number(value.toFixed(2)));
  return Array.from({ length: count }, (_, row) => {
    const day = FIRST_DAY + Math.floor((20 * row) / count);
    const { year, month, date, weekday } = partsOf(day);
    const [carrier, origin, hour] = [random.below(3), random.below(airports), 5 + random.below(18)];
    const wind = reading(Math.abs(10 + 5 * random.normal()));
    const rain = random.uniform() < 0.85 ? 0 : reading(0.01 + random.uniform() ** 2);
    const logOdds = -2.5 + 0.3 * carrier + effects[origin] + 0.06 * hour + 0.1 * Math.max(wind, 10) - 1 + rain;
    return {
      day,
      ArrDel15: unless(missing / 2, Number(random.uniform() < 1 / (1 + Math.exp(-logOdds)))),
      Year: year,
      Month: month,
      DayofMonth: date,
      DayOfWeek: weekday,
      Carrier: unless(missing / 2, ['9E', 'AA', 'UA'][carrier]),
      OriginAirportID: 98 + origin,
      DestAirportID: 98 + random.below(airports),
      CRSDepTime: hour,
      AltimeterOrigin: reading(30 + 0.15 * random.normal()),
      WindSpeedOrigin: unless(missing, wind),
      VisibilityOrigin: reading(Math.min(10, 30 * random.uniform())),
      RainOrigin: rain,
    };
  });
}

function describe(rows: Flight[], name: string, type: ColumnType): ColumnDescription {
  const values = [...new Set(rows.flatMap((row) => row[name] ?? []))];
  const missing = rows.filter((row) => row[name] === null).length;
  if (type === 'factor') return { name, type, missing, levels: values.map(String) };
  const sorted = values.map(Number).sort((a, b) => a - b);
  return { name, type, missing, low: sorted[0] ?? null, high: sorted.at(-1) ?? null };
}

let tables = 0;

export async function tableOf(context: RunContext, rows: Flight[], count = 2): Promise<BinaryTable> {
  const parts = Array.from({ length: count }, (_, part) => ({
    name: `${String(part).padStart(3, '0')}.arrow`,
    rows: rows.slice(Math.floor((part * rows.length) / count), Math.floor(((part + 1) * rows.length) / count)),
  }));
  const { workspace } = context;
  const { ref, files, digest } = await workspace.publish(
    workspace.refFor('table', 1, tables++),
    context,
    async (folder) => {
      for (const part of parts) writeFrame(join(folder, part.name), frameOf(TYPES, part.rows));
      return null;
    },
  );
  const description = {
    format: 1 as const,
    rows: rows.length,
    blocks: count,
    columns: Object.entries(TYPES).map(([name, type]) => describe(rows, name, type)),
    files: parts.map(({ name, rows }) => ({
      name,
      rows: rows.length,
      blocks: 1,
      days: rows.length ? { from: rows[0].day, to: rows[rows.length - 1].day } : null,
    })),
  };
  return { folder: ref, files, description, digest };
}

export function taskOf(binary: BinaryTable, terms: string, settings: Partial<FitSettings> = {}, test = TEST): FitTask {
  const { files } = binary.description;
  return {
    binary,
    split: splitTable(
      files,
      files.flatMap(({ days }) => days ?? []),
      test,
    ),
    settings: {
      formula: `ArrDel15 ~ ${terms}`,
      recipe: 'forecast',
      lead: 0,
      align: 'utc',
      ridge: 0,
      maxIterations: 25,
      ...settings,
    },
    checkpoints: 'checkpoints/test',
  };
}

/** Makes a small table take the path of a large one: from a sample, with float32 sums and a reused Hessian. */
export const SAMPLED: Tuning = { sampleRows: 1000, checkpointAfterMs: Infinity };

export async function fitRows(
  context: RunContext,
  rows: Flight[],
  terms: string,
  settings?: Partial<FitSettings>,
  tuning?: Tuning,
) {
  return fitModel(context, taskOf(await tableOf(context, rows), terms, settings), tuning);
}

export const scoresOf = (model: FittedModel, rows: Flight[]) => predict(model, frameOf(TYPES, rows)).scores;
