import type { PipelineInput } from '../core/engine/pipelines/resolve-pipeline';
import { plainText, tableOf } from '../workflows/details';
import { PIPELINE_WORKFLOW } from '../workflows/names';

/** What starts a run, for a client or a schedule. */
export interface Start {
  workflowType: string;
  args: [object];
  staticSummary: string;
  staticDetails: string;
}

export function pipelineStart(input: PipelineInput & { name: string }): Start {
  const rows = Object.entries(input.params ?? {}).map(([name, value]) =>
    [name, String(value).slice(0, 500)].map(plainText),
  );
  return {
    workflowType: PIPELINE_WORKFLOW,
    args: [input],
    staticSummary: plainText(`Run the pipeline ${input.name.slice(0, 64)}`),
    staticDetails: `The worker's own files say what each step does.\n\n${tableOf(['Parameter', 'Value'], rows.slice(0, 30))}`,
  };
}
