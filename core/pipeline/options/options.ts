import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { InputError } from '../../base/errors';
import type { RecipeName } from '../../flights/features/join-settings';
import { columnOptions } from './columns';
import { dataOptions } from './data';
import { downloadOptions } from './download';
import { modelOptions } from './model';
import { promotionOptions } from './promotion';
import { runOptions } from './run';

/** Every option of a run, once. Flags and temporal.yaml spell the same names with hyphens. */
export const optionsSchema = z.object({
  ...dataOptions,
  ...columnOptions,
  ...downloadOptions,
  ...modelOptions,
  ...promotionOptions,
  ...runOptions,
});

/** Options as a user gives them. */
export type TrainOptions = z.input<typeof optionsSchema>;
/** Options as steps see them: checked, with defaults, and with absolute paths. */
export type RunOptions = z.output<typeof optionsSchema> & { recipe: RecipeName };
export type OptionName = keyof RunOptions;

export const OPTION_NAMES = Object.keys(optionsSchema.shape) as OptionName[];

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
  if (parsed.success) {
    const { recipe, formula, align } = parsed.data;
    return { ...parsed.data, recipe: recipe ?? (formula !== undefined || align === 'legacy' ? 'classic' : 'forecast') };
  }
  const [{ path, message }] = parsed.error.issues;
  const name = String(path[0]);
  throw new InputError(`${spell(name)} can't be ${JSON.stringify(values[name])}.`, `Give ${message}.`, { file });
}

export const refits = ({ refit, recipe }: RunOptions): boolean => refit ?? recipe !== 'classic';
