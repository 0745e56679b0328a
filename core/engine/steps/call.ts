import type { BuiltPart, SomeStep, StepContext } from './step';

/** What is asked of a step that is run part by part. It is JSON, since a module is asked in another process. */
export type Call =
  | { phase: 'describe' }
  | { phase: 'plan'; needs: object }
  /** A step that doesn't plan its parts gets `needs`, and one that does its `task`. */
  | { phase: 'build'; needs: object; task: unknown }
  | { phase: 'finish' | 'preview'; parts: object[]; needs: object };

export interface Description {
  version: number;
  plans: boolean;
  previews: boolean;
}

export async function callStep(step: SomeStep<never>, context: StepContext<never>, call: Call): Promise<unknown> {
  switch (call.phase) {
    case 'describe':
      return {
        version: step.version,
        plans: Boolean(step.plan),
        previews: Boolean(step.preview),
      } satisfies Description;
    case 'plan':
      return step.plan!(context, call.needs as never);
    case 'build':
      return step.plan
        ? step.build?.(context, call.task, context.paths!.out)
        : (await step.finish(context, [], call.needs as never)).output;
    default:
      return step[call.phase]!(context, call.parts as BuiltPart<unknown, unknown>[], call.needs as never);
  }
}
