// What a part gets from the steps that it needs, or why it can't have that yet.
import { partName } from '../graph/labels';
import type { Need } from '../steps/node';
import type { Handover } from '../steps/handover';
import { digestOfBytes, digestOfJson } from '../store/digest';
import type { Effects, Outcome, PartState, Shape, Verdict } from './part';

/** How a step ended. */
export interface StepEnd {
  /** Set if the step as a whole has no result: it could not list its parts, or not publish them. */
  obstacle?: Verdict;
  outcomes: Outcome[];
  isLabelled: boolean;
  isDated: boolean;
  /** What a module gets under the step's name, where that is not what the parts returned. */
  value?: { is: unknown; isHashed: boolean };
  /** For a step that has an activity of its own, in place of outcomes. */
  handover?: Handover;
}

/** A step that others need, in this activity or before it. */
export interface Upstream {
  step: string;
  /** Resolves to why not, if it could not list its parts. */
  shapes: Promise<Shape[] | Verdict>;
  outcomeOf(label: string): Promise<Outcome>;
  ended: Promise<StepEnd>;
}

export interface Given {
  digest: string;
  effects: Effects;
  handover(): Handover;
}

export const isGiven = (found: Given | Verdict): found is Given => 'digest' in found;

export const digestOfHandover = ({ files, labels, made }: Handover): string =>
  digestOfJson([
    Object.entries(files).map(([name, file]) => [name, typeof file === 'string' ? [file] : file.digest]),
    labels,
    made,
  ]);

/** What each state makes of a part that needs it. Of several, the first counts. */
const PASSED_ON: [PartState, PartState, words: string][] = [
  ['approval', 'held', 'waits for approval'],
  ['held', 'held', 'follows an approval'],
  ['failed', 'blocked', 'failed'],
  ['blocked', 'blocked', 'follows a failure'],
  ['waiting', 'waiting', 'is waiting'],
  ['skipped', 'skipped', 'was skipped'],
  ['stale', 'unknown', ''],
  ['unknown', 'unknown', ''],
  ['unselected', 'unselected', 'is left out'],
];
/** A partial need goes on without these. */
const DISPENSABLE: PartState[] = ['failed', 'blocked', 'waiting', 'skipped', 'unselected'];

export function firstOf<Any extends Verdict>(verdicts: readonly Any[]): Any | undefined {
  for (const [state] of verdicts.length ? PASSED_ON : []) {
    const found = verdicts.find((verdict) => verdict.state === state);
    if (found) return found;
  }
  return undefined;
}

export function passedOn(step: string, { state, label, why }: Verdict & { label?: string }): Verdict {
  const [, next, words] = PASSED_ON.find(([from]) => from === state)!;
  // The cause says more than the chain that leads to it.
  if (state === 'unknown' || state === 'blocked' || state === 'held') return { state: next, why };
  return { state: next, why: words ? `it needs ${partName(step, label)}, which ${words}` : `it follows ${step}` };
}

export function joinEffects(all: readonly (Effects | undefined)[]): Effects {
  const stamps = all.flatMap((effects) => effects?.stamp ?? []);
  if (!stamps.length) return {};
  return {
    stamp: stamps.length > 1 ? digestOfBytes(stamps.join()) : stamps[0],
    changesTheWorld: all.some((effects) => effects?.changesTheWorld),
  };
}

export function filesOf(
  outcomes: readonly Outcome[],
  isLabelled: boolean,
): Record<string, NonNullable<Outcome['result']>['files'][number]> {
  const named = outcomes.flatMap(({ label, result }) =>
    (result?.files ?? []).map((file) => [isLabelled ? `${label}/${file.name}` : file.name, file] as const),
  );
  return Object.fromEntries(named);
}

export const valuesOf = (outcomes: readonly Outcome[]): Record<string, unknown> =>
  Object.fromEntries(outcomes.flatMap(({ label, result }) => (result ? [[label, result.value]] : [])));

/** @param valueOf What a module gets, from the parts that are built. */
function givenBy(
  step: string,
  outcomes: readonly Outcome[],
  isLabelled: boolean,
  mayLack: (outcome: Outcome) => boolean,
  valueOf: (built: Outcome[]) => unknown,
): Given | Verdict {
  const obstacle = firstOf(
    outcomes.filter((each) => !each.result && !(DISPENSABLE.includes(each.state) && mayLack(each))),
  );
  if (obstacle) return passedOn(step, obstacle);
  const built = outcomes.filter(({ result }) => result);
  let handover: Handover | undefined;
  return {
    digest: digestOfBytes(built.map(({ label, result }) => `${result!.digest}${isLabelled ? label : ''}\0`).join('')),
    effects: joinEffects(built.map(({ effects }) => effects)),
    handover: () =>
      (handover ??= {
        files: filesOf(built, isLabelled),
        labels: isLabelled ? built.map(({ label }) => label) : undefined,
        value: valueOf(built),
      }),
  };
}

/** All of a step. Of one with dates, those that are built: only a date that would drop out again stops what needs it. */
export function wholeOf({ step, partial }: Need, end: StepEnd): Given | Verdict {
  const { obstacle, outcomes, isLabelled, isDated, value, handover } = end;
  if (handover)
    return {
      digest: digestOfHandover(handover),
      effects: {},
      handover: () => Object.assign(handover, { isWhole: true }),
    };
  if (obstacle && !(partial && DISPENSABLE.includes(obstacle.state))) return passedOn(step, obstacle);
  const mayBeBuilt = ({ state }: Outcome): boolean => state === 'stale' || state === 'unknown';
  if (isDated && !partial && !outcomes.some(({ result }) => result))
    return passedOn(step, outcomes.find(mayBeBuilt) ?? firstOf(outcomes) ?? { state: 'waiting' });
  const dropsOut = ({ state, former }: Outcome): boolean =>
    Boolean(former) && (state === 'failed' || state === 'blocked');
  const mayLack = (outcome: Outcome): boolean => Boolean(partial) || (isDated && !dropsOut(outcome));
  const given = givenBy(step, outcomes, isLabelled, mayLack, (built) =>
    value ? value.is : isLabelled ? valuesOf(built) : built[0]?.result?.value,
  );
  if (!isGiven(given)) return given;
  const digest = value?.isHashed ? digestOfJson([given.digest, value.is]) : given.digest;
  return { ...given, digest, handover: () => Object.assign(given.handover(), { isWhole: true }) };
}

/** Some of a step's parts, each in a folder of its label. A module gets one part's value as it is, unless it asked for a window. */
export async function partsOf(
  upstream: Upstream,
  { partial, window }: Need,
  labels: readonly string[],
): Promise<Given | Verdict> {
  const outcomes = await Promise.all(labels.map((label) => upstream.outcomeOf(label)));
  const isOne = window === undefined && labels.length === 1;
  return givenBy(
    upstream.step,
    outcomes,
    true,
    () => Boolean(partial),
    (built) => (isOne ? built[0]?.result?.value : valuesOf(built)),
  );
}

/** One file of a step, with the effects of all of it. */
export function fileOf(whole: Given, name: string): Given {
  const { files, value } = whole.handover();
  const file = files[name];
  return {
    digest: digestOfJson([name, typeof file === 'string' ? [file] : [file.digest, file.mode]]),
    effects: whole.effects,
    handover: () => ({ files: { [name]: file }, value }),
  };
}
