import { addMonths, daysOf } from '../../../core/base/calendar';
import type { Evaluation, GroupPerformance } from '../../../core/model/evaluation/outputs';
import { OverallStatistics } from '../../../core/model/evaluation/statistics';
import { recordsOf } from '../evaluation/records';
import type { ReportContents } from '../../../core/model/report/contents';
import { binary, factor, fill, modelOf, numberInput, slope, term, textInput, unary } from '../../support/models';

export const HOSTILE = [
  '<script>alert(1)</script>',
  '<script>',
  '"><img src=x onerror=alert(1)>',
  '</title></svg>&amp;',
];

const times = <T>(count: number, make: (at: number) => T) => Array.from({ length: count }, (_, at) => make(at));
const monthAt = (at: number) => addMonths('1987-10', at);
const group = (name: string, at: number): GroupPerformance => ({
  group: name,
  rows: 5000 - at,
  late: 900,
  auc: at === 5 ? null : 0.68 + 0.05 * Math.sin(at),
});

function evaluationOf(months: number, strength: number): Evaluation {
  const scores = times(5000, (at) => 1 / (1 + Math.exp(1.4 - strength * Math.log((at + 0.5) / (4999.5 - at)))));
  const late = scores.map((score, at) => Number((at * 0.6180339887) % 1 < score));
  const statistics = new OverallStatistics(scores.length, late.filter(Boolean).length);
  statistics.add(recordsOf(scores.map((score, at) => ({ score, late: late[at] }))));
  return {
    ...statistics.finish(),
    influence: times(60, (at) => 1 / (at + 2)),
    baselines: { constant: { auc: 0.5, logLoss: 0.512 }, history: { auc: 0.611, logLoss: 0.498 } },
    answering: [],
    worst: {},
    byMonth: times(months, (at) => group(monthAt(at), at)),
    byCarrier: [...HOSTILE, 'AA', 'DL', 'UA'].map(group),
    byAirport: times(20, (at) => group(String(12478 + at), at)),
  };
}

/** One month, one term and no earlier version. */
export function smallContents(): ReportContents {
  const days = daysOf(monthAt(0));
  return {
    model: modelOf([numberInput('CRSDepTime', 0, 24)], [term('CRSDepTime', slope('CRSDepTime', 0.05))]),
    evaluation: evaluationOf(1, 0.4),
    rows: { flights: 30_000, noOutcome: 500, incomplete: 0, train: 24_500, test: 5000, rejected: 0 },
    periods: { train: { from: days.from, to: days.to - 6 }, test: { from: days.to - 5, to: days.to } },
    coverage: {
      months: [{ month: monthAt(0), days, flights: 30_000, withOutcome: 29_500, late: 6000, withWeather: 29_000 }],
      airportsWithoutWeather: [],
    },
    promotion: { promoted: true, reason: 'It is the first version.' },
    steps: [
      {
        step: 'fit',
        session: 'model',
        parts: 1,
        cached: 1,
        startedAt: '2024-10-01T03:30:00Z',
        finishedAt: '2024-10-01T03:30:00Z',
      },
    ],
    warnings: [],
  };
}

/** 303 months, 350 levels and 60 terms of every shape, with markup wherever a user's text can go. */
export function largeContents(): ReportContents {
  const wind = fill('Wind', 5);
  const termsAt = (scale: number) => [
    term(
      'Carrier',
      factor(
        ['Carrier'],
        [...HOSTILE, 'AA'].map((level, at) => [level, scale * (0.2 * at - 0.3)]),
        0,
      ),
    ),
    term(
      'OriginAirportID',
      factor(
        ['OriginAirportID'],
        times(350, (at) => [10_000 + at, scale * Math.sin(at)]),
        0,
      ),
    ),
    term(
      'DayofMonth',
      factor(
        ['DayofMonth'],
        times(31, (at) => [at + 1, 0.3 * Math.cos(at)]),
        0,
      ),
    ),
    term('Carrier:Wind', {
      ...factor(
        ['Carrier'],
        HOSTILE.map((level, at) => [level, 0.01 * at]),
        0,
      ),
      value: wind,
    }),
    term(
      'Carrier:DayofMonth',
      factor(
        ['Carrier', 'DayofMonth'],
        [
          ['AA', 1, 0.2],
          [HOSTILE[1], null, -0.4],
        ],
        0,
        true,
      ),
    ),
    term('Wind:Rain', slope(binary('Wind', '*', 'Rain'), 0.01)),
    term('log(Rain)', slope(unary('log', 'Rain'), 0.1)),
    term('I(DayofMonth < 9)', slope(binary('DayofMonth', '<', 9), 0.3)),
    ...times(52, (at) =>
      term(
        `spline(missing(Wind), ${at + 2})`,
        slope(wind, 0.02),
        slope(binary(binary(wind, '-', at), 'max', 0), -0.03),
        slope(unary('isMissing', 'Wind'), 0.2),
      ),
    ),
  ];
  const inputs = [
    ...['Carrier', 'OriginAirportID', 'DayofMonth'].map(textInput),
    numberInput('Wind', 0, 60),
    numberInput('Rain', 0, 2),
  ];
  const evaluation = evaluationOf(303, 0.5);
  const names = [
    'readFlights',
    'prepareWeather',
    'joinOrigin',
    'joinDestination',
    'exportPartitions',
    'importBinary',
    'split',
    'fit',
    'evaluate',
  ];
  const timeAt = (at: number) => new Date(Date.UTC(2024, 9, 1) + 9000 * at * at).toISOString();
  return {
    model: modelOf(inputs, termsAt(1), { version: 12, lead: 2 }),
    evaluation,
    rows: {
      flights: 148_617_414,
      noOutcome: 3_000_000,
      incomplete: 112_617_414,
      train: 27_000_000,
      test: 6_000_000,
      rejected: 12,
    },
    periods: {
      train: { from: daysOf('1987-10').from, to: daysOf('2011-12').to },
      test: { from: daysOf('2012-01').from, to: daysOf('2012-12').to },
    },
    coverage: {
      months: times(303, (at) => ({
        month: monthAt(at),
        days: daysOf(monthAt(at)),
        flights: 490_000,
        withOutcome: 480_000,
        late: Math.round(95_000 + 20_000 * Math.sin(at / 2)),
        withWeather: at < 235 ? 0 : 470_000,
      })),
      airportsWithoutWeather: [...HOSTILE, ...times(30, (at) => String(11_000 + at))].map((airport, at) => ({
        airport,
        flights: 9000 - at,
      })),
    },
    promotion: { promoted: false, reason: `Its log loss is above the champion's ${HOSTILE[0]}.` },
    airports: [
      { id: '12478', code: 'JFK', flights: 900 },
      { id: '10349', code: 'ORD', flights: 800 },
    ],
    champion: { version: 9, comparison: { challenger: evaluation, champion: evaluationOf(1, 0.6) } },
    previous: {
      model: modelOf(inputs, termsAt(0.8).slice(0, -1), { version: 11 }),
      changes: ['Added month: 2012-12.', `New or changed files: ${HOSTILE[2]}.`],
    },
    steps: names.map((step, at) => ({
      step,
      session: at < 5 ? 'data' : 'model',
      parts: 303,
      cached: 301,
      startedAt: timeAt(at),
      finishedAt: timeAt(at + 1),
    })),
    warnings: times(8, (at) => `Every flight of Carrier ${HOSTILE[at % 4]} was late.`),
  };
}
