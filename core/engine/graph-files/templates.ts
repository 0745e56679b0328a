// `{date}`, `{label}` and parameters in paths.
import { InputError } from '../../base/errors';
import { escapeGlob } from '../store/glob';
import type { StepKeys } from './step-keys';

/** Braces with a comma or dots in them are a glob's. */
const PLACEHOLDER = /(?<!\\)\{([A-Za-z][\w-]*)\}/g;

export type Values = Record<string, string | undefined>;

export const placeholdersIn = (template = ''): string[] => [...template.matchAll(PLACEHOLDER)].map(([, name]) => name);

/** Whether each part has a path of its own. */
export const isPerPart = (template: string): boolean =>
  placeholdersIn(template).some((name) => name === 'date' || name === 'label');

export const globOf = ({ forEach }: StepKeys): string | undefined =>
  forEach && 'glob' in forEach ? forEach.glob : undefined;

/** All of a step's paths that may have placeholders. */
export const templatesOf = (step: StepKeys): string[] =>
  [...step.inputs, globOf(step), step.publish].filter((template) => template !== undefined);

/** A placeholder with no value stays. */
export const fillPath = (template: string, values: Values, escape = (value: string) => value): string =>
  template.replace(PLACEHOLDER, (whole, name: string) =>
    Object.hasOwn(values, name) && values[name] !== undefined ? escape(values[name]) : whole,
  );

export const fillGlob = (template: string, values: Values): string => fillPath(template, values, escapeGlob);

/** A glob for the template with any values. A label may have several folders. */
export const widened = (template: string): string => template.replace(PLACEHOLDER, '*');

export function checkSegment(name: string, value: string): void {
  if (/^(?![.~-])[^/\\\p{Cc}]{1,200}$/u.test(value)) return;
  const remedy = 'It stands in a path, so give a plain name: no slash, and no dot, tilde or hyphen at its start.';
  throw new InputError(`The parameter ${name} can't be ${JSON.stringify(value)}.`, remedy);
}
