import type { RunNode } from '../steps/node';

/** Steps that are started as one: a session's, a task queue's that run part by part, or a single step with an activity. */
export interface Stage {
  session?: string;
  nodes: RunNode[];
}

/**
 * The stages that can start now. Each takes every step of its kind that needs only what has ended or is in it.
 * @param waiting In order. They have not been started.
 * @param inSession The steps are all of the session that is at work.
 */
export function nextStages(
  waiting: readonly RunNode[],
  hasEnded: (step: string) => boolean,
  inSession = false,
): Stage[] {
  const stages = new Map<string, Stage>();
  const kinds = new Map<string, string>();
  for (const node of waiting) {
    const session = inSession ? undefined : node.session;
    const kind = session ? `session ${session}` : node.activity ? `step ${node.step}` : `queue ${node.taskQueue ?? ''}`;
    if (!node.needs.every((need) => hasEnded(need) || kinds.get(need) === kind)) continue;
    kinds.set(node.step, kind);
    if (!stages.has(kind)) stages.set(kind, { session, nodes: [] });
    stages.get(kind)!.nodes.push(node);
  }
  return [...stages.values()];
}
