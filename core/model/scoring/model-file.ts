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

/** What a fit may know of a flight, the richest first. Each includes those after it. */
export const BASES = ['operations', 'weather', 'schedule'] as const;
export type Basis = (typeof BASES)[number];

/** How a fit did on test days that it hadn't seen. `late` counts the flights that had the outcome. */
export interface Tested {
  rows: number;
  late: number;
  metrics: { auc: number; logLoss: number; brier: number };
}

/** One formula, fitted. */
export interface Fit {
  /** Absent from a model that is not fitted by basis, such as `classic`. */
  basis?: Basis;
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
  tested?: Tested;
}

/** The richest fit, and beside its fields those that need less, the richest first. */
export interface Fits extends Fit {
  poorer?: Fit[];
}

/** An airport of which the training files told both names. */
export interface AirportNames {
  code: string;
  id: string;
}

/** What the fit finds: enough, alone, to score a row that was joined with its settings. */
export interface FittedModel extends JoinSettings, Fits {
  format: 1;
  /** The joined column that it predicts. Absent means ArrDel15. */
  outcome?: string;
  airports?: AirportNames[];
  /** With `refit`, the fits above have trained on the test days too. These are the ones that haven't. */
  heldOut?: Fits;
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
