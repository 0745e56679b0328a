import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { InputError } from '../../base/errors';
import { PERIOD_EXAMPLES, isPeriod } from '../../base/period';
import { SIZE_EXAMPLES, parseSize } from '../../base/size';
import { hyphenated } from '../../base/wording';
import { ALIGNMENTS, RECIPE_NAMES } from '../../flights/features/join-settings';
import { EXCHANGE_FORMATS } from '../../flights/tables/exchange';
import { DEFAULT_NAME, isModelName } from '../../model/registry/model-name';

export const STEP_NAMES = [
  'prepareWeather',
  'joinOrigin',
  'joinDestination',
  'exportPartitions',
  'importBinary',
  'split',
  'fit',
  'evaluate',
  'persistModel',
] as const;

// A flag gives text, and YAML makes a number of `test: 2012`: each option takes both.
const numberOf = (value: unknown): unknown => (typeof value === 'string' && value.trim() ? Number(value) : value);
const textOf = (value: unknown): unknown => (typeof value === 'number' ? String(value) : value);

function text(wanted: string, accepts: (value: string) => boolean = Boolean): z.ZodType<string, string | number> {
  return z.preprocess(textOf, z.string(wanted).refine(accepts, wanted)) as z.ZodType<string, string | number>;
}
function between(low: number, high: number, kind: 'number' | 'whole number'): z.ZodType<number, number> {
  const wanted = `a ${kind} from ${low} to ${high}`;
  const fits = (value: number): boolean => value >= low && value <= high && (kind === 'number' || value % 1 === 0);
  return z.preprocess(numberOf, z.number(wanted).refine(fits, wanted)) as z.ZodType<number, number>;
}
function oneOf<const Values extends readonly [string, ...string[]]>(
  values: Values,
): z.ZodType<Values[number], Values[number]> {
  return z.enum(values, `one of ${values.join(', ')}`);
}
const path = text('a file, folder or glob');
const period = text(`a period such as ${PERIOD_EXAMPLES}`, isPeriod);
const url = text('an http or https URL', (value) => /^https?:\/\//.test(value) && URL.canParse(value));

/** Every option of a run, once. Flags and temporal.yaml spell the same names with hyphens. */
export const optionsSchema = z.object({
  name: text('up to 64 letters, digits, hyphens, dots and underscores', isModelName)
    .default(DEFAULT_NAME)
    .describe('names the pipeline and its model'),
  flights: path.optional().describe('flight records: a file, folder or glob'),
  weather: path.optional().describe('weather reports: a file, folder or glob'),
  stations: path.optional().describe('the map from airports to weather stations'),
  test: period.optional().describe(`the flight dates to test on: ${PERIOD_EXAMPLES} (default: the last fifth)`),
  recipe: oneOf(RECIPE_NAMES).default('classic').describe('classic, forecast or live'),
  formula: text('a formula such as "ArrDel15 ~ Carrier + CRSDepTime"').optional().describe("replaces the recipe's"),
  lead: between(0, 48, 'whole number')
    .optional()
    .describe("hours before departure at which features stop (default: the recipe's)"),
  maxIterations: between(1, 1000, 'whole number').default(25).describe("the most of Newton's steps"),
  ridge: z
    .union([z.literal('auto'), between(0, 1e9, 'number')], 'auto, or a number from 0')
    .optional()
    .describe("the ridge penalty, or auto to choose it on the latest training days (default: the recipe's)"),
  align: oneOf(ALIGNMENTS).default('utc').describe("utc, or legacy for the old R script's clock"),
  exchange: oneOf(EXCHANGE_FORMATS).default('parquet').describe('how the joined table is written: parquet or csv'),
  partitions: between(1, 10_000, 'whole number')
    .optional()
    .describe('write exactly this many files (default: one a month)'),
  until: oneOf(STEP_NAMES).optional().describe('stop after this step'),
  dateOrder: oneOf(['mdy', 'dmy']).optional().describe('mdy or dmy, for files whose dates could be either'),
  maxRejected: between(0, 1, 'number').default(0.01).describe("the share of a file's lines that may be unreadable"),
  promotionTolerance: between(0, 1, 'number')
    .default(0.005)
    .describe("how far log loss may exceed the champion's, as a share of it"),
  keep: between(1, 100_000, 'whole number')
    .optional()
    .describe('after the run, keep only this many versions, the champion and the one before it'),
  maxSize: text(`a size such as ${SIZE_EXAMPLES}`, (value) => parseSize(value) !== undefined)
    .optional()
    .describe('after the run, shrink the workspace to this size'),
  download: text(`a period such as 2024, 2024-01..2024-06, 2024-01.. or last:12m`, (value) =>
    isPeriod(value.replace(/\.\.$/, '')),
  )
    .optional()
    .describe("first fetch this period's flights and weather"),
  airports: text('airport codes with commas between them', (value) => /^\s*\w{3}(\s*,\s*\w{3})*\s*$/.test(value))
    .optional()
    .describe('download weather for these airports only, such as JFK,ORD'),
  btsUrl: url.optional().describe("where to download flights from (default: BTS's site)"),
  ghcnhUrl: url.optional().describe("where to download weather from (default: NOAA's site)"),
});

/** Options as a user gives them. */
export type TrainOptions = z.input<typeof optionsSchema>;
/** Options as steps see them: checked, with defaults, and with absolute paths. */
export type RunOptions = z.output<typeof optionsSchema>;
export type OptionName = keyof RunOptions;

export const OPTION_NAMES = Object.keys(optionsSchema.shape) as OptionName[];
export const PATH_OPTIONS = ['flights', 'weather', 'stations'] as const;

/**
 * Checks options and fills in the defaults. A null counts as not given.
 * @param spell How the user spelled the names, for messages.
 */
export function parseOptions(given: unknown, spell: (name: string) => string = String, file?: string): RunOptions {
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new InputError(`The options are ${JSON.stringify(given)}.`, 'Give one object, such as {"test": "2012"}.', {
      file,
    });
  }
  const values = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null && value !== undefined));
  const unknown = Object.keys(values).find((name) => !Object.hasOwn(optionsSchema.shape, name));
  if (unknown !== undefined) {
    const remedy = `Did you mean ${spell(closest(unknown, OPTION_NAMES))}? The options are ${OPTION_NAMES.map(spell).join(', ')}.`;
    throw new InputError(`There is no option ${spell(unknown)}.`, remedy, { file });
  }
  const parsed = optionsSchema.safeParse(values);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const name = String(path[0]);
  throw new InputError(`${spell(name)} can't be ${JSON.stringify(values[name])}.`, `Give ${message}.`, { file });
}
