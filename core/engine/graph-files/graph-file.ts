import type { Place } from '../../base/errors';
import type { GraphNode } from '../steps/node';

/** The activity that runs every step of a graph file. The step's name travels in its input, and its command never does. */
export const FILE_STEP = 'crosswindStep';

export const GRAPH_KEYS = ['include', 'params', 'steps'] as const;
export const STEP_KEYS = [
  ...['run', 'use', 'needs', 'for-each', 'inputs', 'params', 'publish', 'cache'],
  ...['session', 'attempts', 'timeout', 'task-queue', 'on-failure'],
] as const;

/** A step as its graph file has it. Paths are as written: they start from the file's folder, on whichever worker. */
export interface StepSpec extends Pick<GraphNode, 'session' | 'attempts' | 'timeout' | 'taskQueue' | 'onFailure'> {
  name: string;
  place: Place;
  /** It has one of these two. */
  run?: string;
  use?: string;
  /** Includes the step that `forEach` names. */
  needs: string[];
  forEach?: { glob: string } | { step: string };
  inputs: string[];
  params: string[];
  publish?: string;
  cache: boolean;
}

export interface GraphFile {
  /** The name of a pipeline definition whose steps come first. */
  include?: string;
  /** With their defaults. One whose default is null must be given. */
  params: Record<string, string | null>;
  steps: StepSpec[];
  warnings: string[];
}

/** `runs/ID/graph.json`: the graph as it was when the run began. */
export interface GraphRecord {
  format: 1;
  pipeline: string;
  include?: string;
  params: Record<string, string>;
  steps: StepSpec[];
}

export const variableOf = (param: string): string => `PARAM_${param.toUpperCase().replaceAll('-', '_')}`;

/** All that Temporal is told of a step. A command's timeout is kept here, so that it spans the command alone. */
export function nodeOf({ name, needs, session, attempts, taskQueue, onFailure, use, timeout }: StepSpec): GraphNode {
  return { step: name, use: FILE_STEP, needs, session, attempts, taskQueue, onFailure, timeout: use && timeout };
}
