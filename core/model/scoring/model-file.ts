import type { Period } from '../../base/calendar';
import type { JoinSettings } from '../../flights/features/join-settings';
import type { Likeness } from '../../flights/features/track-records';
import type { StoredWeek } from '../../flights/week/stored-week';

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

/** A number that trees split on, as float32. */
export interface Feature {
  column: string;
  /** For a text column: its levels, and the number that stands for each. Any other level is missing. */
  levels?: string[];
  values?: number[];
}

/** The first five lists have an entry for each split, the root first, and the last two for each leaf. */
export interface Tree {
  /** A place in the forest's `features`. */
  feature: number[];
  /** A row goes left if its number is at most this, rounded to float32. */
  threshold: number[];
  /** 1 if a missing number goes left, else 0. */
  missingLeft: number[];
  /** A later split's place, or for a leaf -1 less its place. */
  left: number[];
  right: number[];
  /** What it adds to the log-odds. */
  leaf: number[];
  /** The training rows that reached it. */
  rows: number[];
}

/** Boosted trees, which add to the log-odds of a fit's terms. */
export interface Forest {
  features: Feature[];
  trees: Tree[];
  /** The latest training days, and their log loss with 0, 1, 2… trees from the days before. */
  stopping: { days: Period; losses: number[] };
  /** The version that grew them. */
  lightgbm: string;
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
  forest?: Forest;
  tested?: Tested;
  /** The topics whose effects the test days bore out. Only these are given as reasons. */
  reasons?: string[];
}

/** A track record: a column that scorers look up by the row's other columns. It is 0 for a row that has no entry. */
export interface RecordTable extends Likeness {
  column: string;
  /** The column is an entry's value times this. */
  unit: number;
  /** The busiest first. `values` has a whole number from -499 to 499 for each hour of `clock`, and if `weekly` of each day from Monday. */
  entries: { levels: (string | null)[]; values: number[] }[];
  /** Never stored: the name that the entries have for each of an airport's other names. */
  aliases?: ReadonlyMap<string, string>;
}

/** The richest fit that answers, and beside its fields those that need less, the richest first. */
export interface Fits extends Fit {
  poorer?: Fit[];
  /** Fits that didn't do clearly better in their test than one that needs less. They score only when asked for by name. */
  unproven?: Fit[];
  records?: RecordTable[];
}

/** What each level adds to an index, by the trait that has those levels. */
export type TraitEffects = Record<string, Record<string, number>>;

/** Delays on one side of 15 minutes. A flight's index says between which two of the curves it lies. */
export interface DelaySide {
  /** What the flight's bin of chances adds to its index. */
  byChance: number[];
  /** Rising: the index for which each curve stands. */
  centres: number[];
  /** For each centre, the share of delays under each of the side's knots. */
  curves: number[][];
}

export interface MinutesFit {
  basis?: Basis;
  /** Rising chances of being late, which part the flights into bins. */
  edges: number[];
  early: DelaySide;
  late: DelaySide;
  /** What each bin adds to the chance of being cancelled or diverted. */
  lost: number[];
  /** By the second flight's chance and the first's delay: the share of second flights that leave at each knot or later. */
  onward: number[][][];
}

/** How late flights are, given their chance of being late. */
export interface Minutes {
  effects: Record<'early' | 'late' | 'lost', TraitEffects>;
  fits: MinutesFit[];
  /** False if the files had no delays of departures, so that `onward` is of the arrivals'. */
  departures: boolean;
}

/** An airport of which the training files told both names. */
export interface AirportNames {
  code: string;
  id: string;
}

/** What the fit finds: enough, alone, to score a row that was joined with its settings. */
export interface FittedModel extends JoinSettings, Fits {
  /** 2 adds trees, and 3 what `forecast` and `live` have since release 0.4.0. An older reader would leave those out. */
  format: 1 | 2 | 3;
  /** The joined column that it predicts. Absent means ArrDel15. */
  outcome?: string;
  airports?: AirportNames[];
  minutes?: Minutes;
  /** The days whose outcomes a model with bases has learnt from, counted since 1970. */
  trainedOn?: Period[];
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
  /** For questions about one flight. Nothing that scores joined rows reads it. */
  week?: StoredWeek;
}
