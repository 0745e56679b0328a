import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from '../../../core/flights/simulation/simulate';
import { evaluate } from '../../../core/pipeline/steps/evaluate';
import { fit } from '../../../core/pipeline/steps/fit';
import { split } from '../../../core/pipeline/steps/split';
import { TABLE_STEPS } from '../../../core/pipeline/steps/table-steps';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';

test('live trains on files with only the columns that every run needs, and says what it dropped', async () => {
  const files = simulate(scratch(), { from: '2012-01', to: '2012-01', flights: 1500, airports: 4 });
  const text = readFileSync(join(files.flights, readdirSync(files.flights)[0]), 'utf8');
  const rows = text
    .replaceAll('"', '')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const kept = ['FL_DATE', 'ORIGIN', 'DEST', 'CRS_DEP_TIME', 'ARR_DEL15'].map((name) => rows[0].indexOf(name));
  const flights = scratch({ 'a.csv': rows.map((cells) => kept.map((at) => cells[at])).join('\n') });

  const { outputs, warnings } = await runSteps([...TABLE_STEPS, split, fit, evaluate], { flights, recipe: 'live' });
  expect(outputs.fit.rows).toMatchObject({ flights: rows.length - 1, incomplete: 0 });
  const dropped = warnings.find((warning) => warning.startsWith('Dropped'));
  for (const term of [' Carrier,', 'spline(CRSArrTime, 6)', 'spline(InboundReady, …)']) expect(dropped).toContain(term);
  expect(dropped).not.toMatch(/OriginDepartures|Wind/);
  expect(warnings).toContainEqual(expect.stringMatching(/^This model uses no weather.*--weather/));
});
