import { formatPeriod } from '../../base/period';
import { counted } from '../../base/wording';
import type { Forest, ModelFile } from '../scoring/model-file';
import { allInputsOf } from '../scoring/records';
import type { ReportContents } from './contents';
import { COLOURS, ZERO, draw } from './figure';
import { count } from './format';
import { type Html, card, cards, folded, html, table } from './html';
import { line, ruleX } from './libraries';
import { strongestCard } from './strongest';
import { titleOf } from './term-names';

function splitsOn(name: string, { features, trees }: Forest): number {
  return trees.reduce((sum, { feature }) => sum + feature.filter((at) => features[at].column === name).length, 0);
}

function stoppingCard({ trees, stopping: { days, losses } }: Forest): Html {
  const figure = draw('Log loss by the number of trees', {
    marginLeft: 52,
    x: { label: 'Trees', domain: [0, Math.max(5, losses.length - 1, trees.length)] },
    y: { nice: true, label: 'Log loss', tickFormat: (loss: number) => loss.toFixed(4) },
    marks: [
      ruleX([trees.length], { ...ZERO, strokeDasharray: '3 4' }),
      line([...losses.entries()], { stroke: COLOURS.main, strokeWidth: 2.5 }),
    ],
  });
  const note = `Log loss on the latest training days, ${formatPeriod(days)}, with trees from the days before and scores shifted to those days' own rate. The dashed line marks the number grown.`;
  return card('When it stopped', note, figure);
}

export function treesSection({ model, evaluation }: ReportContents): Html {
  const forest = model.forest!;
  const inputs = allInputsOf(model)
    .map(({ name: column }, at) => ({ column, name: titleOf(column), influence: evaluation.influence[at] }))
    .sort((a, b) => b.influence - a.influence);
  const rows = inputs.map(({ column, name, influence }) => [
    html`${name} <small>${name !== column && column}</small>`,
    influence.toFixed(2),
    count(splitsOn(column, forest)),
  ]);
  return html`<p>
      LightGBM ${forest.lightgbm} added ${counted(forest.trees.length, 'tree')} to the log-odds of a logistic
      regression. An input's influence comes through both, and 0.1 of it is about 10% in the odds. Inputs that overlap
      share an effect between them, so read these as the model's workings and not as causes.
    </p>
    ${cards(strongestCard('The strongest inputs', inputs), stoppingCard(forest))}
    <div class="card coefficients">${folded('Every input', table(['Input', 'Influence', 'Splits'], rows))}</div>`;
}

export function treesChangeCard(before: ModelFile, after: ModelFile): Html {
  const both = [before.forest!.trees, after.forest!.trees];
  const rows = [
    ['Trees', ...both.map((trees) => count(trees.length))],
    ['Leaves', ...both.map((trees) => count(trees.reduce((sum, { leaf }) => sum + leaf.length, 0)))],
  ];
  return card(
    'The trees',
    'Each run chooses their number anew.',
    table(['', `v${before.version}`, `v${after.version}`], rows),
  );
}
