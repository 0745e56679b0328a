import type { Coefficient, FittedModel } from '../../core/model/scoring/model-file';
import { briefSummary, modelSummary } from '../../scripts/cli/model-summary';

const coefficient = (term: string, level: string | null, estimate: number, p: number): Coefficient => ({
  term,
  level,
  estimate,
  stdError: 0.5,
  z: estimate / 0.5,
  p,
});

const model = {
  formula: 'ArrDel15 ~ Carrier + Wind + Year',
  penalty: 0,
  coefficients: [
    coefficient('(Intercept)', null, -12.5, 1e-30),
    ...[1, 2, 3, 4, 5, 6, 7].map((n) => coefficient('Carrier', `C${n}\u001b[2J`, n / 10, n > 5 ? 0.01 : 0.5)),
    coefficient('Wind', null, 0.00002, 0.07),
    { term: 'Year', level: '2012', estimate: null, stdError: null, z: null, p: null, dropped: true },
  ],
  fit: { converged: false, iterations: 1, rank: 9, deviance: 1234.56, nullDeviance: 2000, aic: 1252.56 },
} as FittedModel;

test('reads like R’s, with a long factor on one line', () => {
  expect(modelSummary(model).split('\n')).toEqual([
    'Formula: ArrDel15 ~ Carrier + Wind + Year',
    '',
    'Coefficients: (1 not defined because of singularities)',
    '             Estimate  Std. Error  z value  Pr(>|z|)',
    '(Intercept)  -12.5000      0.5000   -25.00    <2e-16  ***',
    'Wind          2.00e-5      0.5000     0.00    0.0700  .',
    'Year 2012          NA          NA       NA        NA',
    '---',
    "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1",
    '',
    'Folded:  Coefficients  Lowest  Median  Highest  p < 0.05',
    'Carrier             7  0.1000  0.4000   0.7000         2',
    '',
    '    Null deviance: 2,000.0',
    'Residual deviance: 1,234.6 with 9 coefficients',
    '              AIC: 1,252.6',
    'Did NOT converge in 1 iteration.',
  ]);
});

test('lists every level on request, and no level can steer the terminal', () => {
  const summary = modelSummary(model, { all: true });
  expect(summary.match(/^Carrier C\d /gm)).toHaveLength(7);
  expect(summary).not.toContain('\u001b');
});

test('a model of many terms has a line for each, without the knots', () => {
  const coefficients = Array.from({ length: 40 }, (_, n) => `spline(X${n}, knots = c(5))`).flatMap((term) =>
    ['up to 5', 'from 5', '(missing)'].map((piece, at) => coefficient(term, piece, at + 1, 0.5)),
  );
  const summary = modelSummary({ ...model, coefficients });
  expect(summary.match(/^spline\(X\d+, …\) +2 +1.0000 +1.5000 +2.0000 /gm)).toHaveLength(40);
  expect(summary).toContain('Not shown: 40 coefficients for missing values.');
});

test('claims no tests after a penalised fit', () => {
  const summary = modelSummary({ ...model, penalty: 12.345, fit: { ...model.fit, aic: null } });
  expect(summary).toContain('ridge penalty of 12.3');
  expect(summary).not.toMatch(/Std\. Error|p < 0\.05|AIC/);
});

test('in brief, a model is one sentence, which still owns up to a fit that failed', () => {
  expect(briefSummary({ ...model, terms: Array(40), penalty: 12.345 }).replace(/\s+/g, ' ')).toBe(
    'Model: a logistic regression of 40 terms and 9 coefficients, with a ridge penalty of 12.3. It did NOT converge in 1 iteration.',
  );
});
