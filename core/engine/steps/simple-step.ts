import type { Step, StepContext } from './step';

/**
 * A step that is one function, and runs every time.
 * What it returns, as JSON, goes to later steps and into the graph's result, under the step's name in the graph.
 */
export function simpleStep<Needs = Record<string, unknown>, Options = Record<string, unknown>, Output = unknown>(
  name: string,
  run: (needs: Needs, context: StepContext<Options>) => Output | Promise<Output>,
): Step<Options, Needs, Output> {
  return {
    name,
    version: 1,
    single: true,
    async finish(context, _parts, needs) {
      const output = await run(needs, context);
      return { output, summary: { [context.step ?? name]: output } };
    },
  };
}
