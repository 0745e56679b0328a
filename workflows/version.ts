import { upsertMemo } from '@temporalio/workflow';
import { ENGINE } from './names';

/** The first thing that each of our workflows does. */
export const markVersion = (): void => upsertMemo({ [ENGINE.memo]: ENGINE.version });
