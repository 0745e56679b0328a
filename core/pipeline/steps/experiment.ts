import { formatPeriod } from '../../base/period';
import type { Split } from '../../model/split/outputs';
import type { RunOptions } from '../options/options';

export interface Experiment {
  /** As dates. */
  trainOn?: string;
  where?: string;
  refit?: true;
  learner?: 'trees';
}

/** These settings of a version are absent at their defaults, as they are from every released one. */
export function experimentOf({ trainOn, where, refit, learner }: RunOptions, { train }: Split): Experiment {
  return {
    ...(trainOn !== undefined && { trainOn: formatPeriod(train) }),
    ...(where !== undefined && { where }),
    ...(refit && { refit }),
    ...(learner === 'trees' && { learner }),
  };
}
