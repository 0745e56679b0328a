// A pipeline's steps as `graph` and the console draw them.
import type { StepSpec } from '../../core/engine/graph-files/graph-file';
import { needsOf, orderGraph } from '../../core/engine/graph/order';
import type { graphOf } from '../../core/engine/pipelines/resolve-pipeline';

export interface Drawn {
  step: string;
  needs: string[];
  session?: string;
  /** What else there is to say of it, a few words each. */
  notes: string[];
}

function eachOf(forEach: NonNullable<StepSpec['forEach']>): string {
  if (!('step' in forEach)) return 'glob' in forEach ? forEach.glob : 'date';
  return `${forEach.files ?? 'part'} of ${forEach.step}`;
}

function notesOf(
  { forEach, matrix, publish, cache, taskQueue, if: condition, approve }: Partial<StepSpec>,
  when?: string,
): string[] {
  const notes = [
    when && `only with ${when}`,
    forEach && `for each ${eachOf(forEach)}`,
    matrix && `for each ${Object.keys(matrix).join(' and ')}`,
    condition && 'on a condition',
    approve && 'on approval',
    cache === false && 'never cached',
    taskQueue && `on ${taskQueue}`,
    publish && `publishes to ${publish}`,
  ];
  return notes.filter((note) => typeof note === 'string');
}

export function outlineOf({ file, definition }: Awaited<ReturnType<typeof graphOf>>): Drawn[] {
  const own = (file?.steps ?? []).map((spec) => ({
    step: spec.step,
    needs: spec.needs,
    session: spec.session,
    notes: notesOf(spec),
  }));
  const included = (definition?.graph ?? []).map(({ step, needs, session, when }) => ({
    step,
    needs,
    session,
    notes: notesOf({}, when),
  }));
  return orderGraph([...included, ...own]).map((node): Drawn => ({
    ...node,
    needs: needsOf(node, () => false),
  }));
}
