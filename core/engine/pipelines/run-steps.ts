import { fileSteps } from '../graph-files/file-step';
import type { FileRun } from '../graph-files/ingredients';
import type { Handover } from '../graph-files/handover';
import type { SomeStep } from '../steps/step';
import type { PipelineDefinition } from './definition';

/**
 * The steps of a run of a graph file, by name.
 * @param outputOf The output of a step of this run that has finished.
 */
export function stepsOfRun(
  run: Omit<FileRun, 'handoverOf'>,
  included: PipelineDefinition | undefined,
  outputOf: (step: string) => Promise<unknown>,
): (name: string) => Promise<SomeStep<never>> {
  return fileSteps({
    ...run,
    async handoverOf(context, step) {
      const output = await outputOf(step);
      if (!included || run.graph.steps.some(({ name }) => name === step)) return output as Handover;
      return { ...(await included.handoverOf(context, step, output)), value: output };
    },
  });
}
