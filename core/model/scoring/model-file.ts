import type { JoinSettings } from '../../flights/features/join-settings';

/** Arithmetic on a row. A missing value, or a result that is not finite, makes the whole missing. */
export type Expression =
  | { op: 'column'; name: string }
  | { op: 'constant'; value: number }
  | { op: 'negate' | 'abs' | 'sqrt' | 'exp' | 'log' | 'log1p' | 'floor'; of: Expression }
  | { op: '+' | '-' | '*' | '/' | '^' | 'min' | 'max'; left: Expression; right: Expression }
  /** 1 or 0. */
  | { op: '<' | '<=' | '>' | '>=' | '==' | '!='; left: Expression; right: Expression }
  /** 1 if `of` is missing, else 0. Never missing itself. */
  | { op: 'isMissing'; of: Expression }
  /** `of`, or `value` where that is missing. */
  | { op: 'fill'; of: Expression; value: number };

/** Sorts rows into levels: a text column by its text, anything else by its number as JavaScript prints it. */
export interface Grouping {
  of: Expression;
  /** Whether a missing value is a level, written as null. If not, the row gets no score. */
  keepsMissing: boolean;
}

/** Adds `value × effect` to the log-odds, where the row's levels pick the effect. */
export interface Addend {
  /** Absent means 1. */
  value?: Expression;
  by: Grouping[];
  /** Every combination of levels that training saw, the reference included. With no groupings, one entry. */
  effects: { levels: (string | null)[]; effect: number }[];
  /** For any other combination: the mean effect over the training rows. */
  unseen: number;
}

/** A term of the formula. A spline has an addend for each segment. */
export interface Term {
  label: string;
  addends: Addend[];
  /** The term's mean contribution over the training rows, from which a row's share is measured. */
  mean: number;
}

/** The level of a coefficient for missing values. */
export const MISSING_LEVEL = '(missing)';

export interface Coefficient {
  /** `(Intercept)`, or a term's label. */
  term: string;
  /** A factor's level or a spline's segment. Null for a plain number. */
  level: string | null;
  /** Null for a column that was dropped as collinear. */
  estimate: number | null;
  stdError: number | null;
  z: number | null;
  p: number | null;
  dropped?: true;
}

/** A joined column that the model reads. A number has its training range, for plots. */
export type Input =
  { name: string; type: 'text' } | { name: string; type: 'number'; low: number; high: number; median: number };

export interface FitFacts {
  converged: boolean;
  iterations: number;
  rank: number;
  deviance: number;
  nullDeviance: number;
  /** Null after a penalised fit. */
  aic: number | null;
}

/** What the fit finds: enough, alone, to score a row that was joined with its settings. */
export interface FittedModel extends JoinSettings {
  format: 1;
  formula: string;
  /** The ridge penalty, or 0. */
  penalty: number;
  inputs: Input[];
  /** Each factor's levels in training, the reference first. */
  levels: Record<string, string[]>;
  coefficients: Coefficient[];
  intercept: number;
  terms: Term[];
  fit: FitFacts;
}

/** The model file: a fitted model, and what made it. */
export interface ModelFile extends FittedModel {
  name: string;
  version: number;
  madeBy: {
    workflowId: string;
    createdAt: string;
    settings: Record<string, string | number>;
    files: { path: string; digest: string }[];
  };
}
