// Checks how a graph's steps fit together, and works out what each inherits from those that it follows.
import { InputError, type Place } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import { orderGraph } from '../graph/order';
import { capitals, type GraphFile, hasLabels, sourceOf, type StepSpec } from './graph-file';
import { globOf, placeholdersIn, templatesOf } from './templates';

export type ReadStep = Omit<StepSpec, 'isDated' | 'scope'>;
type Graph = Pick<GraphFile, 'params' | 'dates'>;

export function refuseSameVariable(names: readonly string[], prefix: string, placeOf: (name: string) => Place): void {
  const firsts = new Map<string, string>();
  for (const name of names) {
    const first = firsts.get(capitals(name));
    if (first)
      throw new InputError(
        `${first} and ${name} would both be $${prefix}${capitals(name)}.`,
        'Rename one.',
        placeOf(name),
      );
    firsts.set(capitals(name), name);
  }
}

function checkPlaceholders(
  spec: StepSpec,
  { params }: Graph,
  refuse: (problem: string, remedy: string) => never,
): void {
  const { step, isDated } = spec;
  for (const name of templatesOf(spec)
    .flatMap(placeholdersIn)
    .filter((each) => !Object.hasOwn(params, each))) {
    if (name === 'date' && !isDated)
      refuse(`${step} has {date} in a path, but has no dates.`, 'Give it `for-each: dates`.');
    if (name === 'label' && !hasLabels(spec))
      refuse(`${step} has {label} in a path, but has only one part.`, 'Give it for-each or matrix.');
    if (name !== 'date' && name !== 'label')
      refuse(
        `${step} has {${name}} in a path.`,
        nearestOf(name, ['date', 'label', ...Object.keys(params)], 'names that a path takes'),
      );
  }
  if (placeholdersIn(globOf(spec)).filter((name) => name === 'label').length > 1)
    refuse(`The for-each of ${step} has {label} twice.`, 'Put * in place of one.');
}

function checkLinks(
  spec: StepSpec,
  linked: Map<string, StepSpec>,
  refuse: (problem: string, remedy: string) => never,
): void {
  const { step, forEach, isDated, matrix } = spec;
  const from = forEach && 'step' in forEach ? forEach.step : undefined;
  const source = from === undefined ? undefined : linked.get(from);
  if (sourceOf(spec) && !(source && hasLabels(source))) {
    const remedy = `To get all of its files, write \`needs: [${from}]\`. For a part for each, write \`for-each: { step: ${from}, files: '*' }\`.`;
    refuse(`${step} can't have a part for each of ${from}'s, since ${from} has no for-each.`, remedy);
  }
  if (source?.isDated && !sourceOf(spec))
    refuse(
      `${step} can't have a part for each file of ${from}, which has dates.`,
      `Write \`for-each: ${from}\`, and loop over the files in $ITEM.`,
    );
  const shared = Object.keys(matrix ?? {}).find((axis) => sourceOf(spec) && Object.hasOwn(source?.matrix ?? {}, axis));
  if (shared)
    refuse(
      `${step} and ${from} both have ${shared} in their matrix.`,
      `Remove it from ${step}, whose parts get it from ${from}'s.`,
    );
  const named = new Set<string>();
  for (const need of spec.needs) {
    if (named.has(need.step)) refuse(`${step} needs ${need.step} twice.`, 'Remove one.');
    named.add(need.step);
    if (need.window === undefined) continue;
    if (!isDated)
      refuse(`${step} has no dates, so it can't have a window.`, 'Give it `for-each: dates`, or remove the window.');
    if (need.step !== step && !linked.get(need.step)?.isDated)
      refuse(`${step} can't have a window of ${need.step}, which has no dates.`, 'Remove the window.');
    if (need.step === sourceOf(spec))
      refuse(
        `${step} can't have both a part for each of ${need.step}'s, and a window of it.`,
        'Write `for-each: dates`.',
      );
  }
}

/** The need that a step's for-each implies comes first. A step that names itself takes its date before, if no more. */
function needsWithSource({ step, needs, forEach }: ReadStep, isDated: boolean): StepSpec['needs'] {
  const from =
    forEach && 'step' in forEach && !needs.some((need) => need.step === forEach.step) ? [{ step: forEach.step }] : [];
  const isRepeat = (at: number): boolean =>
    needs.slice(0, at).some((need) => JSON.stringify(need) === JSON.stringify(needs[at]));
  const own =
    new Set(needs.map((need) => need.step)).size < needs.length ? needs.filter((_, at) => !isRepeat(at)) : needs;
  return [
    ...from,
    ...own.map((need) => (need.step === step && isDated ? { ...need, window: need.window ?? 1 } : need)),
  ];
}

/** @param others The graph's steps that are not run part by part. */
export function linkSteps(
  steps: readonly ReadStep[],
  others: readonly { step: string; needs: string[] }[],
  graph: Graph,
): StepSpec[] {
  const specs = steps.map((read): StepSpec => {
    // In a graph with no dates, it may be a folder's name.
    const isDated = globOf(read) === 'dates' && graph.dates !== undefined;
    return {
      ...read,
      forEach: isDated ? { dates: true } : read.forEach,
      needs: needsWithSource(read, isDated),
      isDated,
      scope: [],
    };
  });
  const linked = new Map(specs.map((spec) => [spec.step, spec]));
  const scopes = new Map<string, string[]>();
  const links = specs.map(({ step, place, needs }) => ({
    step,
    place,
    needs: needs.map((need) => (need.step === step && !need.window ? step : need)),
  }));
  for (const { step, needs } of orderGraph([...others, ...links])) {
    const spec = linked.get(step);
    const inherited = needs.flatMap((need) => scopes.get(typeof need === 'string' ? need : need.step) ?? []);
    const inPaths = spec ? templatesOf({ ...spec, publish: undefined }).flatMap(placeholdersIn) : [];
    const used = [
      ...inherited,
      ...(spec?.params ?? []),
      ...inPaths.filter((name) => Object.hasOwn(graph.params, name)),
    ];
    scopes.set(step, [...new Set(used)].sort());
    if (!spec) continue;
    spec.scope = scopes.get(step)!;
    spec.isDated ||= linked.get(sourceOf(spec) ?? '')?.isDated ?? false;
    const refuse = (problem: string, remedy: string): never => {
      throw new InputError(problem, remedy, spec.place);
    };
    refuseSameVariable(Object.keys(spec.matrix ?? {}), 'MATRIX_', () => spec.place);
    checkLinks(spec, linked, refuse);
    checkPlaceholders(spec, graph, refuse);
  }
  return specs;
}
