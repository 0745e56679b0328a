import { join } from 'node:path';
import fc from 'fast-check';
import { jobHere } from '../../../core/engine/threads/job';
import { GroupStatistics } from '../../../core/model/evaluation/groups';
import { BatchWriter, visitInOrder } from '../../../core/model/evaluation/ranking';
import { OverallStatistics } from '../../../core/model/evaluation/statistics';
import { scratch } from '../../support/folders';
import { figuresOf } from './oracle';
import { recordsOf } from './records';

const score = fc.oneof(fc.constantFrom(0, 0.25, 0.5, 0.5 + 2 ** -53, 1), fc.double({ min: 0, max: 1, noNaN: true }));
const flights = fc.array(fc.record({ score, late: fc.constantFrom(0, 1) }), {
  minLength: 4,
  maxLength: 400,
  size: 'max',
});
const lateIn = (rows: { late: number }[]) => rows.filter(({ late }) => late).length;

/** The flights come a few at a time, so that ties are cut in two. All are of January 1970. */
function measured(rows: { score: number; late: number }[]) {
  const overall = new OverallStatistics(rows.length, lateIn(rows));
  const groups = new GroupStatistics({ carriers: [], airports: [] }, { from: 0, to: 0 });
  const sorted = rows.toSorted((a, b) => a.score - b.score).map((row) => ({ ...row, late: 24 * 1970 + row.late }));
  for (let at = 0; at < sorted.length; at += 7) {
    overall.add(recordsOf(sorted.slice(at, at + 7)));
    groups.add(recordsOf(sorted.slice(at, at + 7)));
  }
  return { ...overall.finish(), groupAuc: groups.finish().byMonth[0].auc };
}

test('the figures, curve and calibration follow their definitions, with ties and sure scores', () => {
  const property = fc.property(flights, (rows) => {
    fc.pre(lateIn(rows) > 1 && lateIn(rows) < rows.length - 1);
    const found = measured(rows);
    const { auc, logLoss, brier, aucInterval } = figuresOf(rows);
    expect(found).toMatchObject({
      metrics: { auc, logLoss: expect.closeTo(logLoss, 10), brier: expect.closeTo(brier, 12) },
      aucInterval: aucInterval.map((end) => expect.closeTo(end, 7)),
      groupAuc: auc,
    });
    const pointAt = (threshold: number) => {
      const flagged = rows.filter(({ score }) => score >= threshold);
      return { threshold, truePositives: lateIn(flagged), falsePositives: flagged.length - lateIn(flagged) };
    };
    const scores = rows.map(({ score }) => score);
    expect(found.curve).toEqual(found.curve.map(({ threshold }) => pointAt(threshold)));
    expect([found.curve[0].threshold, found.curve.at(-1)!.threshold]).toEqual([
      Math.max(...scores),
      Math.min(...scores),
    ]);
    const total = (field: 'predicted' | 'observed') =>
      found.calibration.reduce((sum, bin) => sum + bin.rows * bin[field], 0);
    expect(total('observed')).toBeCloseTo(lateIn(rows), 9);
    expect(total('predicted')).toBeCloseTo(
      scores.reduce((sum, score) => sum + score),
      9,
    );
    expect(measured(rows.toReversed())).toEqual(found);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test('one late flight gives an AUC, and an interval that claims nothing', () => {
  const found = measured([
    { score: 0.1, late: 0 },
    { score: 0.5, late: 1 },
    { score: 0.5, late: 0 },
  ]);
  expect([found.metrics.auc, found.aucInterval]).toEqual([0.75, [0, 1]]);
});

test('batches of any length give every record back, in order of score', () => {
  const property = fc.property(
    flights,
    fc.integer({ min: 3, max: 60 }),
    fc.integer({ min: 1, max: 100_000 }),
    (rows, capacity, memory) => {
      const writer = new BatchWriter(join(scratch(), 'batch'), capacity);
      rows.forEach(({ score }, at) => writer.add(score, at, -at - 1));
      const seen: number[][] = [];
      const batches = writer.close();
      // Twice, since the champion's batches serve two measurements.
      visitInOrder(batches, jobHere(undefined, memory), () => {});
      visitInOrder(batches, jobHere(undefined, memory), (records) => {
        const words = new Int32Array(records.slice().buffer);
        for (let at = 0; at < records.length; at += 2) seen.push([records[at], words[2 * at + 2], words[2 * at + 3]]);
      });
      expect(seen.map(([score]) => score)).toEqual(rows.map(({ score }) => score).sort((a, b) => a - b));
      expect(seen.sort((a, b) => a[1] - b[1])).toEqual(rows.map(({ score }, at) => [score, at, -at - 1]));
    },
  );
  fc.assert(property, { seed: 2, numRuns: 20 });
});
