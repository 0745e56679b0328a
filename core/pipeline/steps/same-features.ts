import { MachineError } from '../../base/errors';
import type { SomeStep } from '../../engine/steps/step';
import { RESULT_LOST_CODE } from '../../engine/store/shelf';
import { FEATURES_VERSION } from '../../flights/features/flights';
import type { JoinOutputs } from '../../flights/tables/months';
import type { RunOptions } from '../options/options';

/** @param made Outputs of `joinOrigin`, and planned tasks. */
function check({ recipe }: RunOptions, ...made: unknown[]): void {
  const isStale = (it: unknown): boolean => !!it && (it as { features?: number }).features !== FEATURES_VERSION;
  if (recipe === 'classic' || !made.some(isStale)) return;
  const error = new MachineError(
    'The flights were joined by another version of Crosswind, whose features differ.',
    'Give all workers the same version, and run again.',
  );
  throw Object.assign(error, { code: RESULT_LOST_CODE });
}

const joinedIn = (needs: Partial<JoinOutputs>): unknown => needs.joinOrigin;

/**
 * The step, made to send a run back to its joins if Crosswind was upgraded since they were planned. Its table would lack
 * columns that the recipe now reads, or its version would record a formula that its model doesn't have.
 */
export function checkingTheFeatures(step: SomeStep<RunOptions>): SomeStep<RunOptions> {
  return {
    ...step,
    async plan(context, needs) {
      check(context.options, joinedIn(needs));
      const parts = (await step.plan?.(context, needs)) ?? [];
      return parts.map((part) => ({ ...part, task: { ...(part.task as object), features: FEATURES_VERSION } }));
    },
    async build(context, task, folder) {
      check(context.options, task);
      return step.build?.(context, task, folder);
    },
    async finish(context, parts, needs) {
      check(context.options, joinedIn(needs), ...parts.map(({ task }) => task));
      return step.finish(context, parts, needs);
    },
  };
}
