import { daysOf, type Month } from '../../../core/base/calendar';
import { formatPeriod } from '../../../core/base/period';
import type { Guard } from '../../../core/engine/store/workspace';
import type { MonthFacts } from '../../../core/flights/tables/outputs';
import type { Measured } from '../../../core/model/evaluation/watch';
import type { Settings } from '../../../core/model/registry/records';
import type { Candidate } from '../../../core/model/registry/next-version';
import type { FittedModel, ModelFile } from '../../../core/model/scoring/model-file';
import { modelOf, numberInput, slope, term } from '../../support/models';

export const IN_SESSION: Guard = { signal: new AbortController().signal, assertInSession: async () => {} };

/** A whole month of 1,000 flights a day, unless `facts` says otherwise. */
export function monthFacts(
  month: Month,
  { late = 0.2, weather = 0.98, perDay = 1000, days = daysOf(month) } = {},
): MonthFacts {
  const flights = Math.round(perDay * (days.to - days.from + 1));
  return {
    month,
    days,
    flights,
    withOutcome: flights,
    late: Math.round(late * flights),
    withWeather: Math.round(weather * flights),
  };
}

export interface Sketch {
  name?: string;
  /** Stands for the content of the data. */
  data: string;
  joined?: string;
  /** Default: a run that no other candidate has. */
  run?: string;
  settings?: Partial<Settings>;
  converged?: boolean;
  /** Its log loss, where a champion's is 1. Null if they have no rows in common. */
  loss?: number | null;
  /** The log loss of these versions on its rows, in place of 1. */
  losses?: Record<number, number>;
  /** On its test rows, within 0.02. A champion has 0.6 there, unless `championAuc` says otherwise. */
  auc?: number;
  championAuc?: number;
  /** A constant's log loss is 2. */
  answering?: Candidate['tested']['answering'];
  rows?: number;
  late?: number;
  /** The column that its one term reads. */
  reads?: string;
  tolerance?: number;
  promotion?: Candidate['rule']['promotion'];
  minTestRows?: number;
  /** The last is the test month. */
  months?: MonthFacts[];
}

let runs = 0;

/** A run's model, made by hand. Its costly parts are spies. */
export function candidate({ name = 'delay', data, joined = data, converged = true, loss = 1, ...sketch }: Sketch) {
  const months = sketch.months ?? [monthFacts('2024-01'), monthFacts('2024-02')];
  const periods = { train: { from: months[0].days.from, to: months.at(-2)!.days.to }, test: months.at(-1)!.days };
  const { auc = 0.6, championAuc = 0.6, rows = 1200, late = rows / 5, reads = 'CRSDepTime' } = sketch;
  const whole = modelOf([numberInput(reads)], [term(reads, slope(reads, 0.05))], {
    align: sketch.settings?.align ?? 'utc',
  });
  const fitted = JSON.parse(
    JSON.stringify({ ...whole, name: undefined, version: undefined, madeBy: undefined }),
  ) as FittedModel;
  const performance = (logLoss: number, area = auc): Measured => ({
    rows,
    late,
    metrics: { auc: area, logLoss, brier: 0.15 },
    curve: [],
    aucInterval: [area - 0.02, area + 0.02],
    predicted: 0.2,
  });
  const { formula } = fitted;
  const settings = {
    recipe: 'classic',
    formula,
    lead: 0,
    align: 'utc',
    ridge: 0,
    maxIterations: 25,
    test: formatPeriod(periods.test),
    ...sketch.settings,
  } satisfies Settings;
  return {
    facts: {
      name,
      workflowId: sketch.run ?? `run-${++runs}`,
      runStartedAt: '2024-03-01T03:30:00.000Z',
      data: { raw: data, joined },
      settings,
      metrics: performance(loss ?? 1).metrics,
      rows: { flights: 5000, noOutcome: 0, incomplete: 0, train: 3800, test: rows, rejected: 0 },
      fit: { ...fitted.fit, converged },
      periods,
      months,
      warnings: [],
    },
    madeBy: { settings, files: [{ path: `/data/${data}.csv`, digest: data }] },
    tested: {
      ...performance(loss ?? 1),
      baselines: { constant: { auc: 0.5, logLoss: 2 }, history: { auc: 0.55, logLoss: 1.5 } },
      answering: sketch.answering ?? [{ logLoss: loss ?? 1, lossError: 0.01 }],
    },
    rule: {
      promotion: sketch.promotion ?? 'auto',
      tolerance: sketch.tolerance ?? 0.005,
      minTestRows: sketch.minTestRows ?? 1000,
    },
    load: jest.fn(async () => ({ fitted, sample: `sample of ${data}\n` })),
    usualWeek: async () => ({ format: 1 as const, rate: 0.2, packed: '' }),
    compare: jest.fn(async (_: FittedModel, champion: FittedModel) => {
      const theirs = performance(sketch.losses?.[(champion as ModelFile).version] ?? 1, championAuc);
      return loss === null ? undefined : { challenger: performance(loss), champion: theirs };
    }),
    measure: jest.fn(async () => performance(1, championAuc)),
    render: jest.fn(
      async ({ model }: Parameters<Candidate['render']>[0]) => `report of ${data}, version ${model.version}\n`,
    ),
  } satisfies Candidate;
}
