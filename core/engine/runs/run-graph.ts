import type { Json } from '../../base/json';
import type { Calendar, StepSpec } from '../graph-files/graph-file';
import type { RunNode } from '../steps/node';

export const GRAPH_FORMAT = 2;

/** `runs/ID/graph.json`: the graph as it was when the run began. Only a worker that opened the run writes it. */
export interface RunGraph {
  format: typeof GRAPH_FORMAT;
  pipeline: string;
  /** Whether it came from one of the workers' graph files. Only then may it have commands. */
  isFile: boolean;
  /** The name of the pipeline definition whose steps it has, if any. */
  definition?: string;
  params: Record<string, string>;
  dates?: Calendar;
  timeZone: string;
  /** The steps that the run takes, each after those that it needs. */
  nodes: (RunNode & { options?: { readonly [name: string]: Json } })[];
  /** The names of all steps, as they were listed. */
  listed: string[];
  /** All steps that are run part by part, even those that this run leaves out. */
  steps: StepSpec[];
}
