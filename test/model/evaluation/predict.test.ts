import { frameOf } from '../../../core/frames/rows';
import { evaluateExpression } from '../../../core/model/predictor/columns';
import { predict } from '../../../core/model/predictor/predict';
import { binary, expression, factor, fill, modelOf, slope, term, unary } from '../../support/models';

const frame = frameOf({ Carrier: 'factor', Hour: 'integer', Rain: 'number' }, [
  { Carrier: 'AA', Hour: 4, Rain: 0.01 },
  { Carrier: '9E', Hour: 0, Rain: 0 },
  { Carrier: '12', Hour: -1, Rain: null },
  { Carrier: null, Hour: null, Rain: 0.25 },
]);

test.each([
  ['a factor as a number', expression('Carrier'), [NaN, NaN, 12, NaN]],
  ['a division by zero', binary(2, '/', 'Hour'), [0.5, NaN, -2, NaN]],
  ['a root', unary('sqrt', 'Hour'), [2, 0, NaN, NaN]],
  ['a power of zero', binary('Hour', '^', 0), [1, 1, 1, NaN]],
  ['a maximum', binary('Hour', 'max', 1), [4, 1, 1, NaN]],
  ['a comparison with a decimal that float32 lacks', binary('Rain', '>=', 0.01), [1, 0, NaN, 1]],
  ['an inequality', binary('Rain', '!=', 0.01), [0, 1, NaN, 1]],
  ['a filled logarithm', fill(unary('log', 'Hour'), 7), [Math.log(4), 7, 7, 7]],
  ['a test for missing', unary('isMissing', 'Rain'), [0, 0, 1, 0]],
])('%s', (_, given, wanted) => {
  expect([...evaluateExpression(given, frame)]).toEqual(wanted);
});

test('an unseen level gets the mean effect, and is counted only where the row has a score', () => {
  const model = modelOf(
    [],
    [term('Carrier', factor(['Carrier'], [['AA', 1]], 3)), term('Rain', slope(binary('Rain', '>', 0), 2))],
  );
  const { scores, unseen } = predict(model, frame);
  expect([...scores]).toEqual([1 / (1 + Math.exp(-2)), 1 / (1 + Math.exp(-2)), NaN, NaN]);
  expect(unseen).toEqual({ Carrier: 1 });
});
