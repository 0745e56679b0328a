import fc from 'fast-check';
import { orderGraph, withoutSteps } from '../../core/engine/graph/order';
import { nextStages, type Stage } from '../../core/engine/graph/stages';
import { readCodeGraph } from '../../core/engine/graph-files/read-code-graph';
import { delayGraph } from '../../workflows/delay-graph';
import { type Graph, sliceGraph } from '../../workflows/graph';

const namesOf = (graph: Graph) => graph.map(({ step }) => step);

/** The stages of a run in which each wave of them ends before the next starts. */
function stagesOf(graph: Graph) {
  const nodes = orderGraph(graph).map(({ step, session, needs = [] }) => {
    return { step, session, needs: needs as string[], activity: step };
  });
  const stages: Stage[] = [];
  for (const ended = new Set<string>(); ended.size < nodes.length;) {
    const wave = nextStages(
      nodes.filter(({ step }) => !ended.has(step)),
      (step) => ended.has(step),
    );
    expect(wave).not.toEqual([]);
    for (const step of wave.flatMap((stage) => namesOf(stage.nodes))) ended.add(step);
    stages.push(...wave);
  }
  return stages;
}
const stages = (graph: Graph) => stagesOf(graph).map(({ session, nodes }) => [session, ...namesOf(nodes)]);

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
    [[{ step: 'a', session: '' }], 'The step a: session can\'t be "".'],
    [[{ step: 'a', attempts: 0 }], 'The step a: attempts can\'t be "0".'],
  ])('%j', (graph, message) => {
    expect(() => readCodeGraph(graph, undefined)).toThrow(message);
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
  const graph = [
    { step: 'a', needs: [] },
    { step: 'b', needs: ['a'] },
    { step: 'c', needs: ['b'] },
  ];
  expect(withoutSteps(graph, ({ step }) => step === 'b')).toEqual([graph[0], { step: 'c', needs: ['a'] }]);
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
    const staged = stagesOf(graph);
    const order = staged.flatMap(({ nodes }) => namesOf(nodes));
    expect(order.toSorted()).toEqual(namesOf(graph).sort());
    for (const { step, needs, session } of graph) {
      expect(staged.find(({ nodes }) => namesOf(nodes).includes(step))?.session).toBe(session);
      for (const needed of needs) expect(order.indexOf(needed)).toBeLessThan(order.indexOf(step));
    }
  });
  fc.assert(property, { seed: 1 });
});
