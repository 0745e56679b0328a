import { scheduleActivity } from '@temporalio/workflow';
import type { HelpCall } from '../activities/parted-steps';
import { HELP_ACTIVITY } from './names';
import { optionsFor } from './step-activity';
import { markVersion } from './version';

/** Has any worker with room build some parts that wait on another. It resolves to how many it tried. */
export function crosswindHelp(call: HelpCall): Promise<number> {
  markVersion();
  return scheduleActivity<number>(HELP_ACTIVITY, [call], {
    ...optionsFor(0),
    retry: { initialInterval: '100 ms', maximumInterval: '1 s', maximumAttempts: 12 },
  });
}
