import { InputError, messageOf, nameOf } from '../../base/errors';
import type { SomeStep } from '../../engine/steps/step';
import { isOfStrayFlights } from '../../flights/sources/checks/strays';

/** A flight with a stray date becomes the test period, or the training one. An error about those then names it. */
export async function explainStrayDates<T>(warnings: readonly string[], work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    const stray = warnings.find(isOfStrayFlights);
    if (!stray || nameOf(error) !== 'InputError' || !/\b(period|folds?)\b/.test(messageOf(error))) throw error;
    throw new InputError(messageOf(error), `The likely cause is ${stray}`);
  }
}

/** The step, with its errors about periods made to name a stray flight. */
export function withStrayDateErrors<Options>(step: SomeStep<Options>): SomeStep<Options> {
  return {
    ...step,
    build: step.build && ((...input) => explainStrayDates(input[0].earlier.warnings, () => step.build!(...input))),
    finish: (...input) => explainStrayDates(input[0].earlier.warnings, () => step.finish(...input)),
  };
}
