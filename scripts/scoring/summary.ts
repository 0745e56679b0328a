import { counted, formatCount, percent } from '../../core/base/wording';
import { outcomeIn } from '../../core/model/scoring/fits';
import type { ModelFile } from '../../core/model/scoring/model-file';
import type { Scored } from '../../core/pipeline/batch/score';
import { table } from '../cli/table';

function expectations({ bases = [] }: Scored): string[] {
  const used = bases.filter(({ flights }) => flights);
  if (!used.length) return [];
  const rows = used.map(({ basis, flights, expected }) => [
    basis,
    flights,
    expected?.auc.toFixed(3),
    expected?.logLoss.toFixed(4),
  ]);
  return [
    "Each flight is scored on the richest basis that its data allows. Expect the accuracy of that fit's test:",
    table(rows, ['Basis', 'Flights', 'AUC', 'Log loss']),
  ];
}

function findings({ metrics, trainedOn }: Scored, model: ModelFile): string[] {
  const leftOut = trainedOn
    ? [
        `Accuracy isn't measured on the ${counted(trainedOn, 'flight')} of days that the model trained on, as it has seen their outcomes.`,
      ]
    : [];
  if (!metrics) return leftOut;
  const { rows, auc, logLoss, predicted, actual } = metrics;
  return [
    ...leftOut,
    `On the ${counted(rows, trainedOn ? 'other flight' : 'flight')} with an outcome: ${auc === null ? '' : `AUC ${auc.toFixed(4)}, `}` +
      `log loss ${logLoss.toFixed(4)}. Predicted ${percent(predicted)} ${outcomeIn(model).adjective}, actual ${percent(actual)}.`,
  ];
}

export function scoringSummary(scored: Scored, model: ModelFile): string {
  const { rows, out } = scored;
  return [
    `Scored ${formatCount(rows.scored)} of ${counted(rows.flights, 'flight')} with ${model.name}@${model.version}: ${out}`,
    ...expectations(scored),
    ...findings(scored, model),
  ].join('\n');
}

/** A warning for a model that was trained with `where`. */
export function narrowTraining({ madeBy }: Partial<ModelFile>): string[] {
  const where = madeBy?.settings?.where;
  return where
    ? [`This model was trained and tested only on flights where ${where}. Its scores for others are untested.`]
    : [];
}
