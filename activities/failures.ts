import { explainFullDisk, explainReadOnly } from '../core/base/disk-errors';
import { codeOf, messageOf, nameOf } from '../core/base/errors';
import { RESULT_LOST_CODE } from '../core/engine/store/shelf';
import { RESULT_LOST, SESSION_LOST, STEP_FAILED } from '../workflows/names';
import { ApplicationFailure } from './sdk';

/** The failure for an error that another attempt would only repeat, or undefined if one might help. */
export function finalFailure(thrown: unknown, workspaceFolder: string): ApplicationFailure | undefined {
  if (thrown instanceof ApplicationFailure) return thrown.nonRetryable ? thrown : undefined;
  const error = explainReadOnly(explainFullDisk(thrown, workspaceFolder), workspaceFolder);
  const type = codeOf(error) === RESULT_LOST_CODE ? RESULT_LOST : (nameOf(error) ?? '');
  if (!['InputError', 'MachineError', RESULT_LOST, SESSION_LOST, STEP_FAILED].includes(type)) return undefined;
  // The message says all. A stack would only bury it, in the UI and in the Temporal CLI.
  return Object.assign(ApplicationFailure.create({ message: messageOf(error), type, nonRetryable: true }), {
    stack: '',
  });
}
