import { formatPeriod } from '../../base/period';
import type { Step } from '../../engine/steps/step';
import { sightingsIn } from '../../flights/airports/identities';
import { parseWhere } from '../../model/formula/where';
import { matchLevels } from '../../model/split/levels';
import type { Split } from '../../model/split/outputs';
import { splitTable } from '../../model/split/split';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

type Needs = Pick<Outputs, 'importBinary'> & Partial<Pick<Outputs, 'exportPartitions' | 'readFlights'>>;

export const split: Step<RunOptions, Needs, Split> = {
  name: 'split',
  version: 1,
  single: true,

  async finish({ options }, _parts, { importBinary, exportPartitions, readFlights }) {
    const { description } = importBinary;
    const { files } = description;
    const covered = (exportPartitions?.months ?? files).flatMap(({ days }) => days ?? []);
    const output = splitTable(files, covered, options.test, options.trainOn);
    const warning =
      `Some training flights are later than the test period ${formatPeriod(output.test)}, ` +
      'so the metrics may flatter the model. To test on the latest flights, use a period such as last:1m.';
    const warnings = output.train.to > output.test.to ? [warning] : [];
    if (options.where === undefined) return { output, warnings };
    const condition = await parseWhere(options.where, { ...options, description });
    const matched = matchLevels(condition, description, readFlights ? sightingsIn(readFlights) : []);
    return { output: { ...output, where: matched.where }, warnings: [...warnings, ...matched.warnings] };
  },
};
