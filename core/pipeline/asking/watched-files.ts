import { stat } from 'node:fs/promises';
import { messageOf } from '../../base/errors';
import type { Source } from '../../flights/sources/records/records';
import type { ScoringContext } from '../batch/context';
import { PATH_OPTIONS } from '../options/data';

/** The user's weather and flights, as they are now. */
export interface Listing {
  /** Without the options that name an empty folder. */
  context: ScoringContext;
  /** Changes whenever a file does. */
  stamp: string;
  warnings: string[];
}

export async function listFiles(context: ScoringContext): Promise<Listing> {
  const options = { ...context.options };
  const [stamps, warnings]: string[][] = [[], []];
  for (const option of PATH_OPTIONS) {
    const pattern = options[option];
    if (pattern === undefined) continue;
    try {
      const files = await context.workspace.inputs.list(pattern, option, context.signal);
      stamps.push(...files.map(({ path, digest }) => `${path} ${digest}`));
    } catch (error) {
      // A folder may be waiting for its first file.
      if (!(await stat(pattern).catch(() => undefined))?.isDirectory()) throw error;
      options[option] = undefined;
      warnings.push(messageOf(error));
    }
  }
  return { context: { ...context, options }, stamp: stamps.join('\n'), warnings };
}

/** Frees all else that was read, in vain or not, or a feed that is rewritten every minute would fill the disk. */
export async function forgetAllBut({ workspace }: ScoringContext, sources: Source[]): Promise<void> {
  const wanted = new Set(sources.flatMap(({ pieces }) => pieces.map(({ file }) => file.ref.key)));
  for (const { ref } of await workspace.listResults()) if (!wanted.has(ref.key)) await workspace.forget(ref);
}
