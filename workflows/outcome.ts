// The sentence that says how a run went.
import { counted, formatCount, someOf } from '../core/base/wording';
import type { StepReport } from '../core/engine/steps/step';
import type { TrainResult } from '../core/pipeline/contract/outputs';

/** What any run can say of itself. A step that has no parts counts as one. */
export function outcomeOfSteps(steps: readonly StepReport[], isParted: (step: string) => boolean = () => true): string {
  const sum = (countOf: (report: StepReport) => number | undefined): number =>
    steps.reduce((total, report) => total + (countOf(report) ?? 0), 0);
  const built = sum(({ step, parts, cached, failed = 0, state }) =>
    state && !failed ? 0 : parts || isParted(step) ? parts - cached - failed : 1,
  );
  const counts = [
    `Built ${counted(built, 'part')}`,
    `reused ${formatCount(sum(({ cached }) => cached))}`,
    ...(sum(({ skipped }) => skipped) ? [`skipped ${formatCount(sum(({ skipped }) => skipped))}`] : []),
    ...(sum(({ waiting }) => waiting) ? [`left ${formatCount(sum(({ waiting }) => waiting))} waiting`] : []),
  ];
  const named = (state: StepReport['state']): string =>
    someOf(steps.flatMap((report) => (report.state === state ? report.step : [])));
  const trouble =
    named('failed') && ` ${named('failed')} failed${named('skipped') && `, so ${named('skipped')} did not run`}.`;
  return `${counts.slice(0, -1).join(', ')} and ${counts[counts.length - 1]}.${trouble}`;
}

export function outcomeOfTraining({ model, metrics, unchanged, steps }: TrainResult): string {
  if (!model) return `Stopped after ${steps[steps.length - 1].step}, as asked.`;
  const version = `${model.name}@${model.version}`;
  const champion =
    model.champion && model.champion !== model.version ? ` The champion is ${model.name}@${model.champion}.` : '';
  const waiting = model.held ? ' It is still held for review.' : '';
  if (unchanged) return `Nothing was new since ${version}, so no version was added.${waiting}${champion}`;
  const standing = model.promoted
    ? 'It is the champion.'
    : model.held
      ? 'It is held for review.'
      : 'It was not promoted.';
  const auc = typeof metrics?.auc === 'number' ? `, with an AUC of ${metrics.auc.toFixed(4)}` : '';
  return `Trained ${version}${auc}. ${standing} ${model.reason}`;
}
