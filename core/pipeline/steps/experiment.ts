import { formatPeriod } from '../../base/period';
import type { Split } from '../../model/split/outputs';
import { refits, type RunOptions } from '../options/options';

export interface Experiment {
  /** As dates. */
  trainOn?: string;
  where?: string;
  refit?: true;
  learner?: 'trees';
}

/** These settings of a version are absent when off, as they are from the first release's. */
export function experimentOf(options: RunOptions, { train }: Split): Experiment {
  const { trainOn, where, learner } = options;
  return {
    ...(trainOn !== undefined && { trainOn: formatPeriod(train) }),
    ...(where !== undefined && { where }),
    ...(refits(options) && { refit: true }),
    ...(learner === 'trees' && { learner }),
  };
}
