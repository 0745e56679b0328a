import type { FileRef } from '../store/workspace';

/** What a step gives to a step of a graph file that needs it. */
export interface Handover {
  /** By name: other results', or small ones as text. */
  files: Record<string, FileRef | string>;
  /** The labels of its parts, if it has several. Each part's files are in a folder of that name. */
  labels?: string[];
  /** What a module gets under the step's name. */
  value?: unknown;
  /** What else the needing steps' keys depend on. */
  made?: unknown;
  /** It is all of the step, and so the same for every part that needs it. */
  isWhole?: boolean;
  /** For commands. They are no part of any key. */
  variables?: Record<string, string>;
}
