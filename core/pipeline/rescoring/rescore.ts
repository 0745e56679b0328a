import type { Period } from '../../base/calendar';
import { messageOf } from '../../base/errors';
import { compareAcross } from '../../model/evaluation/compare';
import type { Comparison } from '../../model/evaluation/outputs';
import type { Version } from '../../model/registry/versions';
import { heldOutOf, outcomeIn } from '../../model/scoring/fits';
import { dataOptions } from '../options/data';
import { parseOptions } from '../options/options';
import { withOwnTable, type Context } from '../steps/own-table';

export type Rescored = { test: Period; both: [Comparison['champion'], Comparison['champion']] } | { whyNot: string };

/** Scores two versions on the newer one's test days, which are read again from the files that it was made from. */
export async function rescore(base: Omit<Context, 'options'>, versions: [Version, Version]): Promise<Rescored> {
  const [first, second] = versions.map(({ model }) => heldOutOf(model));
  const outcomes = [first, second].map((model) => outcomeIn(model).column);
  if (outcomes[0] !== outcomes[1]) return { whyNot: `They predict different outcomes, ${outcomes.join(' and ')}.` };

  const { record, model } = versions[versions[0].record.createdAt > versions[1].record.createdAt ? 0 : 1];
  const { test } = record.periods;
  const given = Object.entries(model.madeBy.settings).filter(([name]) => name in dataOptions || name === 'exchange');
  // Without them, the files that it was given by path would pass for all of its data.
  if (model.madeBy.settings.download !== undefined && !record.downloaded) {
    return { whyNot: `${record.name}@${record.version} has no record of the files that it downloaded.` };
  }
  try {
    const context = { ...base, options: parseOptions(Object.fromEntries(given)) };
    // A flight counts only if both were made for it.
    const rows = versions.map((version) => ({ days: test, where: version.record.settings.where }));
    const comparison = await withOwnTable(context, record.downloaded, first, rows[0], (one) =>
      withOwnTable(context, record.downloaded, second, rows[1], (other) =>
        compareAcross(context, [one, first], [other, second]),
      ),
    );
    if (comparison) return { test, both: [comparison.challenger, comparison.champion] };
    return { whyNot: `The files of ${record.name}@${record.version} have too few test flights that both can score.` };
  } catch (error) {
    base.signal.throwIfAborted();
    return { whyNot: `The files of ${record.name}@${record.version} can't be read again. ${messageOf(error)}` };
  }
}
