import fc from 'fast-check';
import { RowProgram } from '../../core/model/scoring/row-program';
import { BINARY, UNARY, valueOf } from '../../core/model/scoring/operations';

const small = fc.constantFrom(-2, 0, 0.5, 1, 700);
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 4 },
    fc.record({ op: fc.constant('column'), name: fc.constantFrom('x', 'y', 'text') }),
    fc.record({ op: fc.constant('constant'), value: small }),
    fc.record({ op: fc.constantFrom('isMissing', ...Object.keys(UNARY)), of: tie('expression') }),
    fc.record({ op: fc.constant('fill'), of: tie('expression'), value: small }),
    fc.record({ op: fc.constantFrom(...Object.keys(BINARY)), left: tie('expression'), right: tie('expression') }),
  ),
}));
const cell = fc.oneof(small, fc.constant(NaN));
const rows = fc.array(fc.record({ x: cell, y: cell, text: cell }), { minLength: 2 });

test('row after row, it gives each expression the value that valueOf does', () =>
  fc.assert(
    fc.property(fc.array(expression, { minLength: 1 }), rows, (expressions, given) => {
      const numbers = new Float32Array(2);
      let text = NaN;
      const program = new RowProgram(numbers, (name) => (name === 'text' ? () => text : 'xy'.indexOf(name)));
      const places = expressions.map((one) => program.add(one));
      for (const row of given) {
        numbers.set([row.x, row.y]);
        text = row.text;
        program.run();
        const wanted = expressions.map((one) => valueOf(one, (name) => row[name]));
        expect(places.map((place) => program.values[place]).join()).toBe(wanted.join());
      }
    }),
    { seed: 1, numRuns: 300 },
  ));
