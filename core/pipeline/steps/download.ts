import type { Step } from '../../engine/steps/step';
import type { Downloaded } from '../../flights/sources/records/records';
import type { RunOptions } from '../options/options';

/** Has no parts: only the sites know what has changed. Each file is published as it arrives, so a retry goes on from there. */
export const download: Step<RunOptions, unknown, Downloaded | undefined> = {
  name: 'download',
  version: 1,
  single: true,

  async finish(context) {
    if (context.options.download === undefined) return { output: undefined };
    const { downloadForRun } = await import('../downloading/for-run');
    return downloadForRun(context);
  },
};
