import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import type { Part } from '../../engine/steps/step';
import { isUrl } from '../../engine/store/pattern';
import type { FileRef, InputFile, Ref } from '../../engine/store/workspace';
import { threaded } from '../../engine/threads/pool';
import { baseName, contentName } from '../../flights/sources/bytes/content';
import { carriedNames } from '../../flights/sources/flights/carried';
import type { FileRead } from '../../flights/sources/read';
import type { Finding } from '../../flights/sources/survey';
import type { RunContext } from '../contract/outputs';

/** Raise it whenever a file would be told, or read, differently. */
export const READING_VERSION = 2;

const survey = threaded<typeof import('../../flights/sources/survey')>('core/flights/sources/survey');
const read = threaded<typeof import('../../flights/sources/read')>('core/flights/sources/read');

export type PathOption = 'flights' | 'weather' | 'stations';

/** One of the user's files, or one that was downloaded. */
type Origin = InputFile | FileRef;

/** A file or member to be read. */
export interface ReadTask {
  name: string;
  origin: Origin;
  finding: Finding;
  only?: string[];
  /** Named by the option `stations`. */
  explicit?: true;
  /** Where a bucket's file has its findings. It is named here so that gc keeps it. */
  surveyed?: Ref;
}

/** The columns of flights files that the run keeps beside a record's fields, if any. */
export function carriedBy({ options }: RunContext): string[] | undefined {
  const names = carriedNames(options.columns);
  return names.length ? names : undefined;
}

function lend<T>({ workspace, signal }: RunContext, origin: Origin, use: (path: string) => Promise<T>): Promise<T> {
  return 'ref' in origin
    ? workspace.withFiles([origin], ([path]) => use(path), signal)
    : workspace.inputs.withFile(origin, use, signal);
}

/** Looks at as little of a bucket's file as will do, and keeps what it saw, because to look is to fetch. */
async function surveyRemote(context: RunContext, origin: Origin, name: string, ref: Ref): Promise<Finding[]> {
  const { workspace, signal } = context;
  const look = (path: string): Promise<Finding[]> =>
    survey('surveyFile', { path, name, withHeader: Boolean(carriedBy(context)) }, context);
  const fetchAndLook = async (): Promise<Finding[]> => {
    // The start of a zip or a Parquet file says nothing, and that of a station map not enough. Nor is its failure final.
    const start = 'ref' in origin ? [] : await workspace.inputs.withStart(origin, look, signal).catch(() => []);
    return start.length === 1 && start[0].kind !== 'lookup' && !start[0].member ? start : lend(context, origin, look);
  };
  return ((await workspace.find<Finding[]>(ref)) ?? (await workspace.publish(ref, context, fetchAndLook))).made;
}

async function surveyOrigin(context: RunContext, origin: Origin): Promise<ReadTask[]> {
  const name = 'ref' in origin ? context.workspace.locate(origin.ref, origin.name) : origin.path;
  const key = { digest: origin.digest, name: baseName(name), withHeader: carriedBy(context) && true };
  const surveyed = isUrl(name) ? context.workspace.refFor('surveyFile', READING_VERSION, key) : undefined;
  const findings = await (surveyed
    ? surveyRemote(context, origin, name, surveyed)
    : lend(context, origin, (path) => survey('surveyFile', { path, name, withHeader: key.withHeader }, context)));
  return findings.map((finding) => ({ name: contentName(name, finding.member), origin, finding, surveyed }));
}

function listed({ options, workspace, signal }: RunContext, option: PathOption): Promise<InputFile[]> {
  const pattern = options[option];
  return pattern === undefined ? Promise.resolve([]) : workspace.inputs.list(pattern, option, signal);
}

/**
 * What an option's files hold, of the wanted kind or look-up tables. Records of another kind are refused, unless their
 * own option names them too: one folder may hold everything.
 */
export async function findTasks(
  context: RunContext,
  option: PathOption,
  downloaded: FileRef[] = [],
): Promise<ReadTask[]> {
  const origins = [...(await listed(context, option)), ...downloaded];
  const tasks = (
    await mapLimited(origins, context.resources.threads, (origin) => surveyOrigin(context, origin))
  ).flat();
  for (const kind of ['flights', 'weather'] as const) {
    const strays = tasks.filter(({ finding }) => finding.kind === kind && kind !== option);
    const named = new Set(strays.length ? (await listed(context, kind)).map(({ path }) => path) : []);
    const stray = strays.find(({ origin }) => !('path' in origin && named.has(origin.path)));
    if (!stray) continue;
    const problem = `This file holds ${kind} (${stray.finding.layout}), but was given as ${option}.`;
    throw new InputError(problem, `Give it as ${kind}, or move it out of the way.`, { file: stray.name });
  }
  const wanted = tasks.filter(({ finding }) => finding.kind === option || finding.kind === 'lookup');
  const pattern = context.options[option];
  const empty = option === 'stations' ? !wanted.length : wanted.every(({ finding }) => finding.kind === 'lookup');
  if (pattern !== undefined && empty && context.options.download === undefined) {
    const what = option === 'stations' ? 'station map or list' : `file of ${option}`;
    const others = tasks.length ? `, only ${[...new Set(tasks.map(({ finding }) => finding.layout))].join(', ')}` : '';
    throw new InputError(`${option} names no ${what}${others}.`, 'Give the file, or the folder that holds it.', {
      file: pattern,
    });
  }
  return wanted;
}

/** A part for each file or member, once, in order of name. */
export function partsOf(context: RunContext, tasks: ReadTask[]): Part<ReadTask>[] {
  const { options } = context;
  const byName = new Map(tasks.map((task) => [`${task.name} ${task.finding.member?.start}`, task]));
  return [...byName.values()]
    .sort((one, other) => (one.name < other.name ? -1 : Number(one.name > other.name)))
    .map((task) => {
      const { origin, finding, only } = task;
      const station = finding.kind === 'weather' ? finding.stationInName : undefined;
      const carried = finding.kind === 'flights' ? carriedBy(context) : undefined;
      const key = {
        digest: origin.digest,
        member: finding.member?.start,
        dateOrder: options.dateOrder,
        station,
        only,
        carried,
      };
      return { label: baseName(task.name), key, task };
    });
}

export function buildPart(context: RunContext, task: ReadTask, folder: string): Promise<FileRead> {
  const { name, origin, finding, only } = task;
  const { dateOrder, maxRejected } = context.options;
  return lend(context, origin, (path) =>
    read(
      'readContent',
      {
        content: { path, name, member: finding.member },
        folder,
        dateOrder,
        only,
        maxRejected,
        carried: carriedBy(context),
      },
      context,
    ),
  );
}
