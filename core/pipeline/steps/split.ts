import { formatPeriod } from '../../base/period';
import type { Step } from '../../engine/steps/step';
import type { Split } from '../../model/split/outputs';
import { splitTable } from '../../model/split/split';
import type { Outputs } from '../contract/outputs';
import type { RunOptions } from '../options/options';

type Needs = Pick<Outputs, 'importBinary'> & Partial<Pick<Outputs, 'exportPartitions'>>;

export const split: Step<RunOptions, Needs, Split> = {
  name: 'split',
  version: 1,
  single: true,

  async finish({ options }, _parts, { importBinary, exportPartitions }) {
    const { files } = importBinary.description;
    const covered = (exportPartitions?.months ?? files).flatMap(({ days }) => days ?? []);
    const output = splitTable(files, covered, options.test);
    const warning =
      `Some training flights are later than the test period ${formatPeriod(output.test)}, ` +
      'so the metrics may flatter the model. To test on the latest flights, use a period such as last:1m.';
    return { output, warnings: output.train.to > output.test.to ? [warning] : [] };
  },
};
