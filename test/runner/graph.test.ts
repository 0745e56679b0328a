import fc from 'fast-check';
import { type Graph, orderGraph, sliceGraph, stagesOf, stepsToRun } from '../../workflows/graph';
import { delayGraph } from '../../workflows/delay-graph';

const namesOf = (graph: Graph) => graph.map(({ step }) => step);
const stages = (graph: Graph) => stagesOf(orderGraph(graph)).map(({ session, nodes }) => [session, ...namesOf(nodes)]);

describe('a graph that cannot run is refused by name', () => {
  test.each<[Graph, string]>([
    [[{ step: 'a', needs: ['a'] }], 'cycle: a needs a.'],
    [
      [
        { step: 'a', needs: ['b'] },
        { step: 'b', needs: ['c'] },
        { step: 'c', needs: ['b'] },
      ],
      'cycle: b needs c needs b.',
    ],
    [[{ step: 'a', needs: ['fitt'] }], 'a needs fitt, which is not in the graph'],
    [[{ step: 'a' }, { step: 'a' }], 'the step a twice'],
    [[{ step: '../a' }], '"../a" can\'t name a step'],
    [[{ step: 'a', session: '' }], '"" can\'t name a step or a session'],
    [[{ step: 'a', attempts: 0 }], "a can't have 0 attempts"],
  ])('%j', (graph, message) => {
    expect(() => orderGraph(graph)).toThrow(message);
  });
});

test('the delay graph is a download, a data session and a model session, with the nine steps in order', () => {
  expect(stages(delayGraph)).toEqual([
    [undefined, 'download'],
    ['data', 'readFlights', 'readWeather', 'prepareWeather', 'joinOrigin', 'joinDestination', 'exportPartitions'],
    ['model', 'importBinary', 'split', 'fit', 'evaluate', 'persistModel'],
  ]);
});

test('a slice keeps a step and all that it follows', () => {
  const graph: Graph = [{ step: 'a' }, { step: 'b', needs: ['a'] }, { step: 'c' }, { step: 'd', needs: ['b'] }];
  expect(namesOf(sliceGraph(graph, 'd'))).toEqual(['a', 'b', 'd']);
  expect(() => sliceGraph(graph, 'e')).toThrow('no step e. Stop at one of a, b, c, d.');
});

test('a step that is left out still keeps its neighbours in order', () => {
  const graph = [{ step: 'a' }, { step: 'b', needs: ['a'], when: 'unset' }, { step: 'c', needs: ['b'] }];
  expect(stepsToRun(graph, undefined, []).map(({ after }) => after)).toEqual([[], ['a']]);
});

test('in any graph, every step is in one stage, of its session, and after all that it needs', () => {
  const node = fc.record({ needs: fc.array(fc.nat()), session: fc.constantFrom('x', 'y', undefined) });
  const graphs = fc
    .array(node, { maxLength: 12 })
    .map((nodes) =>
      nodes.map(({ needs, session }, n) => ({ step: `s${n}`, session, needs: n ? needs.map((k) => `s${k % n}`) : [] })),
    )
    .chain((graph) => fc.shuffledSubarray(graph, { minLength: graph.length }));
  const property = fc.property(graphs, (graph) => {
    const staged = stagesOf(orderGraph(graph));
    const order = staged.flatMap(({ nodes }) => namesOf(nodes));
    expect(order.toSorted()).toEqual(namesOf(graph).sort());
    for (const { step, needs, session } of graph) {
      expect(staged.find(({ nodes }) => namesOf(nodes).includes(step))?.session).toBe(session);
      for (const needed of needs) expect(order.indexOf(needed)).toBeLessThan(order.indexOf(step));
    }
  });
  fc.assert(property, { seed: 1 });
});
