import type { Place } from '../../base/errors';
import type { Json } from '../../base/json';
import type { StepKeys } from './step-keys';

/** A step that is run part by part. Paths are as written: they start from the graph's folder, on whichever worker. */
export interface StepSpec extends StepKeys {
  step: string;
  place: Place;
  /** For a step of a graph in code: the worker's step that does its work. Its `if` names another. */
  code?: { use: string; options?: { readonly [name: string]: Json } };
  /** Its parts have dates, its own or those of the step that `for-each` names. */
  isDated: boolean;
  /** The parameters that its results may depend on: its own, and those of all that it follows. */
  scope: string[];
}

export interface Calendar {
  every: 'hour' | 'day' | 'week' | 'month';
  from: string;
  to?: string;
  lateAfter?: string;
  place: Place;
}

export interface GraphFile {
  /** The name of a pipeline definition whose steps come first. */
  include?: string;
  /** With their defaults. One whose default is null must be given. */
  params: Record<string, string | null>;
  dates?: Calendar;
  steps: StepSpec[];
}

/** A name in capitals, as it stands in a variable. */
export const capitals = (name: string): string => name.toUpperCase().replaceAll('-', '_');
export const variableOf = (param: string): string => `PARAM_${capitals(param)}`;

/** Whether its parts have labels of their own, and so a folder each. */
export const hasLabels = ({ forEach, matrix }: StepKeys): boolean => Boolean(forEach ?? matrix);

/** The step that has a part for each of this one's. */
export const sourceOf = ({ forEach }: StepKeys): string | undefined =>
  forEach && 'step' in forEach && forEach.files === undefined ? forEach.step : undefined;
