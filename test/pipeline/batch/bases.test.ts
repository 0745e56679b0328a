import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sqlText } from '../../../core/frames/sql';
import { OverallStatistics } from '../../../core/model/evaluation/statistics';
import { recordsOf } from '../../model/evaluation/records';
import { basesOf } from '../../../core/model/scoring/fits';
import type { ModelFile } from '../../../core/model/scoring/model-file';
import { Answerer } from '../../../core/pipeline/asking/answerer';
import { ServingInputs } from '../../../core/pipeline/asking/serving-inputs';
import { scoreFlights } from '../../../core/pipeline/batch/score';
import { usualWeekOf } from '../../../core/pipeline/steps/usual-week';
import { lines, query } from '../../flights/tables/support';
import { SHARED_DATA, scratch } from '../../support/folders';
import { describeWithRealData } from '../../support/outside';
import { contextFor } from '../../support/steps';
import { scoredOn } from '../asking/support';
import { trainHere } from '../fitting/support';

const ACTUALS = ['DEP_TIME', 'DEP_DELAY', 'ARR_TIME', 'ARR_DELAY_NEW', 'ARR_DEL15', 'CANCELLED', 'DIVERTED'];

describeWithRealData()("trained on the real week's first seven days", () => {
  const week = join(SHARED_DATA, 'week-2024');
  const [weather, stations] = [join(week, 'weather'), join(week, 'wban-to-airport-id-tz.csv')];
  const all = join(week, 'flights', 'airOT202409.csv.gz');
  const linesOf = (path: string) => gunzipSync(readFileSync(path)).toString().trimEnd().split('\n');
  const fileOf = (text: string) => join(scratch({ 'a.csv': text }), 'a.csv');
  const trained: Record<string, Awaited<ReturnType<typeof trainHere>>> = {};
  let schedule: string;
  let feed: string;
  let outcomes: number[];
  let pastWeather: string;

  beforeAll(async () => {
    const [header, ...rows] = linesOf(all);
    const actuals = ACTUALS.map((name) => header.split(',').indexOf(`"${name}"`));
    const isEighth = (row: string) => row.startsWith('2024,9,8,');
    const blanked = (row: string) => row.split(',').map((cell, at) => (actuals.includes(at) ? '' : cell));
    const earlier = [header, ...rows.filter((row) => !isEighth(row))].join('\n');
    const eighth = rows.filter(isEighth).map(blanked).join('\n');
    [schedule, feed] = [fileOf(lines(header, eighth)), fileOf(lines(earlier, eighth))];
    outcomes = rows.filter(isEighth).map((row) => parseFloat(row.split(',')[actuals[ACTUALS.indexOf('ARR_DEL15')]]));
    const reports = linesOf(join(weather, readdirSync(weather).at(-1)!));
    pastWeather = fileOf(reports.filter((line, at) => !at || line.split(',')[1] === '20240907').join('\n'));

    const options = { flights: fileOf(earlier), weather, stations, test: '2024-09-07' };
    for (const recipe of ['forecast', 'live'] as const) {
      trained[recipe] = await trainHere({ ...options, recipe }, trained.forecast?.workspace);
    }
  }, 240_000);

  /** Day 8's scores against what happened. */
  function measure(scores: number[]) {
    const pairs = scores
      .map((score, at) => ({ score, late: outcomes[at] }))
      .filter(({ late }) => !Number.isNaN(late))
      .sort((a, b) => a.score - b.score);
    const late = pairs.filter((pair) => pair.late).length;
    const statistics = new OverallStatistics(pairs.length, late);
    statistics.add(recordsOf(pairs));
    return { ...statistics.finish().metrics, share: late / pairs.length };
  }

  /** Scores the files, and measures day 8's scores against what happened. */
  async function score(recipe: string, files: { flights: string; weather?: string }) {
    const out = join(scratch(), 'scores.parquet');
    const { model, workspace } = trained[recipe];
    const scored = await scoreFlights(model, out, await contextFor({ ...files, stations }, { workspace }));
    const eighth = await query(`SELECT Basis, ArrDel15_Pred FROM ${sqlText(out)} WHERE FlightDate = '2024-09-08'`);
    expect(eighth).toHaveLength(outcomes.length);
    const shareOn = (basis: string) => eighth.filter(({ Basis }) => Basis === basis).length / eighth.length;
    const shares = { schedule: shareOn('schedule'), operations: shareOn('operations') };
    return { ...scored, ...measure(eighth.map(({ ArrDel15_Pred }) => ArrDel15_Pred as number)), ...shares };
  }

  test('each basis has a fit, and knowing more tests better', () => {
    expect(basesOf(trained.forecast.model)).toEqual(['weather', 'schedule']);
    expect(basesOf(trained.live.model)).toEqual(['operations', 'weather', 'schedule']);
    const { model, evaluation } = trained.live;
    const aucs = [model, ...model.poorer!].map(({ tested }) => tested!.metrics.auc);
    expect(aucs[0]).toBe(evaluation.metrics.auc);
    expect(aucs).toEqual(aucs.toSorted().reverse());
  });

  test("given only day 8's schedule, live ranks as well as forecast, and both beat a constant", async () => {
    const [forecast, live] = [
      await score('forecast', { flights: schedule }),
      await score('live', { flights: schedule }),
    ];
    expect(live.auc).toBeGreaterThan(forecast.auc - 0.001);
    for (const { auc, logLoss, share, rows, schedule, metrics, warnings } of [forecast, live]) {
      expect(auc).toBeGreaterThan(0.66);
      // The best constant there is: day 8's own late share.
      expect(logLoss).toBeLessThan(-share * Math.log(share) - (1 - share) * Math.log(1 - share));
      expect([rows.unscored, schedule, metrics]).toEqual([0, 1, undefined]);
      expect(warnings.join()).not.toMatch(/station|No flight has a value/);
    }
  });

  test.each([[{ weather }], [{}]])(
    "day 8's flights, asked one at a time, score as in the whole day (%j)",
    async (files) => {
      const { model, workspace, context, outputs } = trained.forecast;
      const whole = await scoredOn(
        '2024-09-08',
        model,
        await contextFor({ ...files, flights: all, stations }, { workspace }),
      );
      const answerer = await Answerer.open(model as ModelFile, await usualWeekOf(context, outputs), context);
      const inputs = await ServingInputs.open(answerer, await contextFor(files, { workspace }));
      const alone: number[] = [];
      for (const { question } of whole) alone.push((await answerer.answer(question, inputs)).probability);
      const scores = whole.map(({ score }) => score!);
      const difference = alone.reduce((sum, one, at) => sum + Math.abs(one - scores[at]), 0) / alone.length;
      expect(difference).toBeLessThan(0.02);
      expect(measure(alone).auc).toBeGreaterThan(measure(scores).auc - 0.01);
    },
  );

  test("the days before, and their weather, don't pass for news of day 8", async () => {
    const { auc, schedule, operations } = await score('live', { flights: feed, weather: pastWeather });
    expect(operations).toBeLessThan(0.02);
    expect(schedule).toBeGreaterThan(0.95);
    expect(auc).toBeGreaterThan(0.66);
  });

  test("with yesterday's weather no station is blamed", async () => {
    const { warnings } = await score('forecast', { flights: schedule, weather: pastWeather });
    expect(warnings.join()).toMatch(/past the last weather report/);
    expect(warnings.join()).not.toMatch(/station/);
  });

  test('live says when it lacks the days before', async () => {
    const [header, ...rows] = linesOf(all);
    const flights = fileOf([header, ...rows.filter((row) => row.startsWith('2024,9,8,'))].join('\n'));
    expect((await score('live', { flights })).warnings.join()).toMatch(/habits from the 21 days before/);
  });

  test.each([[{ weather }], [{}]])("with the day's actual times, live uses them (%j)", async (files) => {
    const { auc, operations, warnings } = await score('live', { flights: all, ...files });
    expect(warnings.join()).not.toMatch(/habits/);
    expect(operations).toBeGreaterThan(0.999);
    expect(auc).toBeGreaterThan(0.72);
  });
});
