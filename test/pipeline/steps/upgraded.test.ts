import type { SomeStep } from '../../../core/engine/steps/step';
import { withLocalRun } from '../../../core/engine/runner/local-run';
import type { Workspace } from '../../../core/engine/store/workspace';
import type { Outputs } from '../../../core/pipeline/contract/outputs';
import type { RunOptions } from '../../../core/pipeline/options/options';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { contextFor } from '../../support/steps';
import { smallData } from '../../support/training';

type Step = SomeStep<RunOptions>;

const files = smallData({ to: '2012-02' });
let workspace: Workspace | undefined;

const unmarked = (made: unknown) => ({ ...(made as object), features: undefined });
/** What version 0.1.0 left of a step in a run's records: its plan, or its output. */
const RELEASED = {
  planned: (step: Step): Partial<Step> => ({
    plan: async (...given) => (await step.plan!(...given)).map((part) => ({ ...part, task: unmarked(part.task) })),
  }),
  finished: (step: Step): Partial<Step> => ({
    finish: async (...given) => ({ output: unmarked((await step.finish(...given)).output) }),
  }),
};

/** Runs with the options that version 0.1.0 recorded, and counts how often the run began its steps. */
async function upgradedRun(recipe: 'classic' | 'forecast', how: keyof typeof RELEASED, name: string) {
  const given = { ...files, recipe, name: recipe, formula: 'ArrDel15 ~ CRSDepTime' };
  const context = await contextFor(given, workspace && { workspace });
  workspace = context.workspace;
  const options = { ...context.options, promotion: undefined, minTestRows: undefined } as unknown as RunOptions;
  let rounds = 0;
  const stepsOfRound = () =>
    delaySteps
      .slice(1)
      .map((step) => (rounds === 1 && step.name === name ? { ...step, ...RELEASED[how](step) } : step));
  const run = {
    context: { ...context, options },
    get steps() {
      rounds++;
      return stepsOfRound();
    },
  };
  const { persistModel } = await withLocalRun(run, ({ outputs }) => outputs as unknown as Outputs);
  return { rounds, ...persistModel.model };
}

describe('a run that version 0.1.0 began', () => {
  test.each([
    ['planned', 'joinOrigin'],
    ['finished', 'joinOrigin'],
    ['planned', 'importBinary'],
  ] as const)('goes back for the new features, and finishes, if it had %s %s', async (how, name) => {
    expect(await upgradedRun('forecast', how, name)).toMatchObject({ rounds: 2, version: 1 });
  });

  test('goes straight on if it is classic, under the default promotion', async () => {
    expect(await upgradedRun('classic', 'finished', 'joinOrigin')).toMatchObject({ rounds: 1, promoted: true });
  });
});
