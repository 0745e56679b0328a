import { z } from 'zod';
import { PERIOD_EXAMPLES } from '../../base/period';
import { ALIGNMENTS, RECIPE_NAMES } from '../../flights/features/join-settings';
import { OUTCOME, OUTCOME_CHOICES, isOutcome } from '../../flights/features/outcome';
import { DEFAULT_NAME, isModelName } from '../../model/registry/model-name';
import { about, between, oneOf, period, text, yesOrNo } from './kinds';

/** What is fitted, and on which rows. */
export const modelOptions = {
  name: text('up to 64 letters, digits, hyphens, dots and underscores', isModelName)
    .default(DEFAULT_NAME)
    .meta(about('name', 'names the pipeline and its model')),
  test: period
    .optional()
    .meta(about('period', `the flight dates to test on: ${PERIOD_EXAMPLES} (default: the last fifth)`)),
  trainOn: period.optional().meta(about('period', 'the flight dates to train on (default: all that do not test)')),
  where: text(`a condition such as 'Carrier == "DL" & Distance > 500'`)
    .optional()
    .meta(about('condition', 'train and test only on the flights for which this holds')),
  refit: yesOrNo.optional().meta({
    ...about(
      'true|false',
      'publish a last fit on the training and test days together (default: true, but for classic)',
    ),
    isSwitch: true,
  }),
  outcome: text(OUTCOME_CHOICES, isOutcome)
    .optional()
    .meta(
      about('outcome', `what to predict: ArrDelN for N minutes late, Cancelled or Disrupted (default: ${OUTCOME})`),
    ),
  recipe: oneOf(RECIPE_NAMES)
    .optional()
    .meta(
      about(
        'recipe',
        "forecast, live or classic (default: the champion's, else forecast, or classic with a formula or align legacy)",
      ),
    ),
  learner: oneOf(['logistic', 'trees'])
    .optional()
    .meta(about('learner', 'logistic, or trees to add boosted trees with LightGBM (default: logistic)')),
  formula: text('a formula such as "ArrDel15 ~ Carrier + CRSDepTime"')
    .optional()
    .meta(about('formula', "replaces the recipe's")),
  terms: text('terms with + between them, such as GroundStop + spline(Load)')
    .optional()
    .meta(about('terms', "more terms for the recipe's formula, such as a column that is named in known")),
  lead: between(0, 48, 'whole number')
    .optional()
    .meta(about('hours', "hours before departure at which features stop (default: the recipe's)")),
  maxIterations: between(1, 1000, 'whole number').default(25).meta(about('n', "the most of Newton's steps")),
  ridge: z
    .union([z.literal('auto'), between(0, 1e9, 'number')], 'auto, or a number from 0')
    .optional()
    .meta(about('penalty', "the ridge penalty, or auto to set it from the training days (default: the recipe's)")),
  align: oneOf(ALIGNMENTS).default('utc').meta(about('clock', "utc, or legacy for the old R script's clock")),
};
