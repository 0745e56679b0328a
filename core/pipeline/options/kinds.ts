import { z } from 'zod';
import { PERIOD_EXAMPLES, isPeriod } from '../../base/period';

/** What the help says of an option: `--lead <placeholder>  description`. */
export const about = (placeholder: string, description: string): z.GlobalMeta => ({ placeholder, description });

// A flag gives text, and YAML makes a number of `test: 2012`: each option takes both.
const numberOf = (value: unknown): unknown => (typeof value === 'string' && value.trim() ? Number(value) : value);
const textOf = (value: unknown): unknown => (typeof value === 'number' ? String(value) : value);

export function text(
  wanted: string,
  accepts: (value: string) => boolean = Boolean,
): z.ZodType<string, string | number> {
  return z.preprocess(textOf, z.string(wanted).refine(accepts, wanted)) as z.ZodType<string, string | number>;
}

export function between(low: number, high: number, kind: 'number' | 'whole number'): z.ZodType<number, number> {
  const wanted = `a ${kind} from ${low} to ${high}`;
  const fits = (value: number): boolean => value >= low && value <= high && (kind === 'number' || value % 1 === 0);
  return z.preprocess(numberOf, z.number(wanted).refine(fits, wanted)) as z.ZodType<number, number>;
}

export function oneOf<const Values extends readonly [string, ...string[]]>(
  values: Values,
): z.ZodType<Values[number], Values[number]> {
  return z.enum(values, `one of ${values.join(', ')}`);
}

/** On the command line it needs no value. */
export const yesOrNo = z.preprocess(
  (value: unknown) => (typeof value === 'string' && /^(true|false)$/i.test(value) ? /true/i.test(value) : value),
  z.boolean('true or false'),
) as z.ZodType<boolean, boolean>;

export const path = text('a file, folder or glob');

export const period = text(`a period such as ${PERIOD_EXAMPLES}`, isPeriod);

export const url = text('an http or https URL', (value) => /^https?:\/\//.test(value) && URL.canParse(value));
