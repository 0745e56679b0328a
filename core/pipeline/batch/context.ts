import { InputError } from '../../base/errors';
import type { BaseContext } from '../../engine/steps/step';
import { knownColumns } from '../../flights/features/carried';
import { JOINED_COLUMNS, anyHindsight } from '../../flights/features/columns';
import type { Predictor } from '../../model/predictor/predictor';
import type { RunContext } from '../contract/outputs';
import type { FlightOptions } from '../reading/needs-of';

export type ScoringContext = Pick<RunContext, 'options' | 'workspace' | 'resources' | 'signal' | 'progress'>;

export function checkInputs({ inputs, join: settings }: Predictor): void {
  const { recipe } = settings;
  const columns = Object.hasOwn(JOINED_COLUMNS, recipe)
    ? [...Object.keys(JOINED_COLUMNS[recipe]), ...knownColumns(settings)]
    : [];
  const unknown = inputs.find(({ name }) => !columns.includes(name));
  if (!unknown) return;
  throw new InputError(
    `The model reads ${unknown.name}, which the recipe ${recipe} doesn't have.`,
    'Score it with the version of Crosswind that trained it.',
  );
}

/** For running the steps that training runs, with the model's settings. */
export function scoringContext(predictor: Predictor, context: ScoringContext): BaseContext<FlightOptions> {
  // Files to score needn't have the carried columns that the formula doesn't name.
  const carried =
    knownColumns(predictor.join)
      .filter((name) => predictor.formula.split(/[^\w.]+/).includes(name))
      .join() || undefined;
  const own = { ...predictor.join, outcome: predictor.outcome.column, columns: carried, known: carried };
  const hindsight = anyHindsight(predictor.inputs.map(({ name }) => name));
  const options = {
    ...context.options,
    ...own,
    formula: predictor.formula,
    terms: undefined,
    hindsight,
    outcomes: 'optional' as const,
  };
  return { ...context, options, workflowId: 'score', assertInSession: async (): Promise<void> => {} };
}
