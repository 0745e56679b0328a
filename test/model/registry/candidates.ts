import { daysOf, type Month } from '../../../core/base/calendar';
import { formatPeriod } from '../../../core/base/period';
import type { Guard } from '../../../core/engine/store/workspace';
import type { MonthFacts } from '../../../core/flights/tables/outputs';
import type { Performance } from '../../../core/model/evaluation/outputs';
import type { Settings } from '../../../core/model/registry/records';
import type { Candidate } from '../../../core/model/registry/register';
import type { FittedModel } from '../../../core/model/scoring/model-file';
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
  /** Its log loss, where the champion's is 1. Null if they have no rows in common. */
  loss?: number | null;
  tolerance?: number;
  /** The last is the test month. */
  months?: MonthFacts[];
}

let runs = 0;

/** A run's model, made by hand. Its costly parts are spies. */
export function candidate({ name = 'delay', data, joined = data, converged = true, loss = 1, ...sketch }: Sketch) {
  const months = sketch.months ?? [monthFacts('2024-01'), monthFacts('2024-02')];
  const periods = { train: { from: months[0].days.from, to: months.at(-2)!.days.to }, test: months.at(-1)!.days };
  const whole = modelOf([numberInput('CRSDepTime')], [term('CRSDepTime', slope('CRSDepTime', 0.05))]);
  const fitted = JSON.parse(
    JSON.stringify({ ...whole, name: undefined, version: undefined, madeBy: undefined }),
  ) as FittedModel;
  const performance = (logLoss: number): Performance => ({
    rows: 1200,
    late: 240,
    metrics: { auc: 0.6, logLoss, brier: 0.15 },
    curve: [],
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
      rows: { flights: 5000, noOutcome: 0, incomplete: 0, train: 3800, test: 1200, rejected: 0 },
      fit: { ...fitted.fit, converged },
      periods,
      months,
      warnings: [],
    },
    madeBy: { settings, files: [{ path: `/data/${data}.csv`, digest: data }] },
    tolerance: sketch.tolerance ?? 0.005,
    load: jest.fn(async () => ({ fitted, sample: `sample of ${data}\n` })),
    compare: jest.fn(async () =>
      loss === null ? undefined : { challenger: performance(loss), champion: performance(1) },
    ),
    render: jest.fn(
      async ({ model }: Parameters<Candidate['render']>[0]) => `report of ${data}, version ${model.version}\n`,
    ),
  } satisfies Candidate;
}
