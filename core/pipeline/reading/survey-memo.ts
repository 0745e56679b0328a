// What this process has seen in local files. Every run looks at all of them, and most are the same as the night before.
import { mapLimited } from '../../base/limit';
import type { WorkContext } from '../../engine/steps/step';
import type { InputFile } from '../../engine/store/workspace';
import { threaded } from '../../engine/threads/pool';
import type { SurveyRequest, surveyFile } from '../../flights/sources/survey';

export type Survey = Omit<SurveyRequest, 'file'>;
export type Surveyed = Awaited<ReturnType<typeof surveyFile>>;
type Context = Pick<WorkContext, 'workspace' | 'resources' | 'signal'>;

const MOST_KEPT = 1024;
const seen = new Map<string, Surveyed>();
let isRunLooking = false;

export const survey = threaded<typeof import('../../flights/sources/survey')>('core/flights/sources/survey');

async function look(context: Context, file: InputFile, request: Survey): Promise<Surveyed> {
  const key = JSON.stringify([file.path, file.digest, request]);
  const inThread = (path: string): Promise<Surveyed> =>
    survey('surveyFile', { ...request, file: { path, name: file.path } }, context);
  const found = seen.get(key) ?? (await context.workspace.inputs.withFile(file, inThread, context.signal));
  if (seen.size === MOST_KEPT && !seen.has(key)) seen.clear();
  seen.set(key, found);
  return found;
}

/** What a file on this machine holds. */
export function surveyLocal(context: Context, file: InputFile, request: Survey): Promise<Surveyed> {
  isRunLooking = true;
  return look(context, file, request);
}

/** Looks at files as a run with no mapping would, until that run is under way. It never fails: the run will say why. */
export async function surveyAhead(context: Context, files: InputFile[]): Promise<void> {
  const next = (file: InputFile): Promise<unknown> => (isRunLooking ? Promise.resolve() : look(context, file, {}));
  // The main thread is busy starting the worker, and needs a core to itself.
  const threads = Math.max(1, context.resources.threads - 1);
  await mapLimited(files.slice(0, MOST_KEPT), threads, next).catch(() => undefined);
}
