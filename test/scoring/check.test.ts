import { loadModel } from '../../core/model/scoring';
import { factor, fill, modelOf, numberInput, slope, term, textInput, unary } from '../support/models';

const model = loadModel(
  modelOf(
    [textInput('Carrier'), numberInput('CRSDepTime', 0, 23), numberInput('GustOrigin', 0, 60.1)],
    [
      term(
        'Carrier',
        factor(
          ['Carrier'],
          [
            ['AA', 0],
            ['DL', 0.3],
          ],
          0.1,
          true,
        ),
      ),
      term('CRSDepTime', slope(fill('CRSDepTime', 12), 0.05)),
      term('GustOrigin', slope(fill('GustOrigin', 20), 0.01), slope(unary('isMissing', 'GustOrigin'), -0.2)),
    ],
  ),
);
const ROW = { Carrier: 'DL', CRSDepTime: 17, GustOrigin: 30 };

test.each([
  {},
  { CRSDepTime: '0', GustOrigin: '60.1' },
  { GustOrigin: null },
  { GustOrigin: 'NA' },
  { ArrDel15: 1, GustDest: 500 },
])('finds nothing wrong with %j', (change) => {
  expect(model.check({ ...ROW, ...change })).toEqual([]);
});

test.each([
  [
    { CRSDepTime: 1715 },
    'range',
    'CRSDepTime is 1715, and in training it ran from 0 to 23. It is an hour of the day, not hhmm.',
  ],
  [{ GustOrigin: '-1' }, 'range', 'GustOrigin is -1, and in training it ran from 0 to 60.1.'],
  [{ GustOrigin: Infinity }, 'range', 'GustOrigin is Infinity, and in training it ran from 0 to 60.1.'],
  [{ Carrier: 'dl' }, 'unseen', 'Carrier is "dl", which training never saw.'],
  [{ Carrier: '' }, 'missing', 'Carrier is empty, as it never was in training.'],
  [{ CRSDepTime: '17:15' }, 'invalid', 'CRSDepTime is "17:15", which is not a number.'],
  [{ GustOrigin: undefined, GustDest: 3 }, 'absent', 'The row has no GustOrigin.'],
  [
    { CRSDepTime: undefined, CRS_DEP_TIME: 17 },
    'absent',
    'The row has no CRSDepTime. Is "CRS_DEP_TIME" a misspelling of it?',
  ],
  [{ Carrier: undefined, Carreir: 'DL' }, 'absent', 'The row has no Carrier. Is "Carreir" a misspelling of it?'],
])('tells what is wrong with %j', (change, kind, message) => {
  expect(model.check({ ...ROW, ...change })).toEqual([{ column: Object.keys(change)[0], kind, message }]);
});

test('an empty row lacks every column, and gets a score only if its cells are there and empty', () => {
  expect(model.check({}).map(({ column, kind }) => [column, kind])).toEqual(
    model.inputs.map(({ name }) => [name, 'absent']),
  );
  expect(() => model.score({})).toThrow(TypeError);
  expect(model.score({ Carrier: null })).toBeCloseTo(1 / (1 + Math.exp(1 - 0.1 - 0.6 - 0.2 + 0.2)), 12);
});
