import { join } from 'node:path';
import { InputError } from '../../base/errors';
import { mapLimited } from '../../base/limit';
import type { Part } from '../../engine/steps/step';
import { isUrl } from '../../engine/store/pattern';
import type { FileRef, InputFile, Ref } from '../../engine/store/workspace';
import { threaded } from '../../engine/threads/pool';
import { baseName, contentName } from '../../flights/sources/bytes/content';
import { carriedNames } from '../../flights/sources/flights/carried';
import type { TableMapping } from '../../flights/sources/mapping/mapping';
import type { FileRead } from '../../flights/sources/read';
import { clockFor } from '../../flights/sources/settings';
import type { Finding } from '../../flights/sources/survey';
import { partitionsOf } from '../../flights/sources/table/partitions';
import type { ReadSettings } from '../../flights/sources/table/read-settings';
import type { RunContext } from '../contract/outputs';
import { mappingsAt } from './mappings';
import { survey, surveyLocal, type Survey, type Surveyed } from './survey-memo';

/** Raise it whenever a file would be told, or read, differently. */
export const READING_VERSION = 5;

const read = threaded<typeof import('../../flights/sources/read')>('core/flights/sources/read');
const onDisk = threaded<typeof import('../../flights/sources/bytes/on-disk')>('core/flights/sources/bytes/on-disk');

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
  /** The plain tar in which the member lies, if the origin is a compressed one. */
  unpacked?: FileRef;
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
async function surveyRemote(
  context: RunContext,
  origin: Origin,
  look: (path: string) => Promise<Surveyed>,
  ref: Ref,
): Promise<Surveyed> {
  const { workspace, signal } = context;
  const fetchAndLook = async (): Promise<Surveyed> => {
    // The start of a zip or a Parquet file says nothing, and that of a station map not enough. Nor is its failure final.
    const start = 'ref' in origin ? [] : await workspace.inputs.withStart(origin, look, signal).catch(() => []);
    const enough = start === 'packed tar' || (start.length === 1 && start[0].kind !== 'lookup' && !start[0].member);
    return enough ? start : lend(context, origin, look);
  };
  return ((await workspace.find<Surveyed>(ref)) ?? (await workspace.publish(ref, context, fetchAndLook))).made;
}

async function surveyOrigin(context: RunContext, origin: Origin, asked: Survey): Promise<ReadTask[]> {
  const { workspace } = context;
  const name = 'ref' in origin ? workspace.locate(origin.ref, origin.name) : origin.path;
  // What the user says of files is not about those that we downloaded.
  const request = 'ref' in origin ? { ...asked, mappings: undefined } : asked;
  const look = (path: string): Promise<Surveyed> => survey('surveyFile', { ...request, file: { path, name } }, context);
  const key = {
    digest: origin.digest,
    name: request.mappings ? name : baseName(name),
    partitions: partitionsOf(name),
    ...request,
  };
  const surveyed = isUrl(name) ? workspace.refFor('surveyFile', READING_VERSION, key) : undefined;
  const tasksOf = (findings: Finding[], unpacked?: FileRef): ReadTask[] =>
    findings.map((finding) => ({ name: contentName(name, finding.member), origin, finding, surveyed, unpacked }));
  const here = (): Promise<Surveyed> =>
    'ref' in origin ? lend(context, origin, look) : surveyLocal(context, origin, request);
  const findings = await (surveyed ? surveyRemote(context, origin, look, surveyed) : here());
  if (findings !== 'packed tar') return tasksOf(findings);

  // Reaching each member would mean unpacking all those before it, so the tar is unpacked once and kept.
  const ref = workspace.refFor('unpackTar', READING_VERSION, key);
  const unpack = async (folder: string): Promise<Finding[]> => {
    const target = join(folder, 'members.tar');
    await lend(context, origin, (path) => onDisk('unpackTo', { content: { path, name }, target }, context));
    return (await look(target)) as Finding[];
  };
  const { made, files } = (await workspace.find<Finding[]>(ref)) ?? (await workspace.publish(ref, context, unpack));
  return tasksOf(made, files[0]);
}

/** The mappings that the run's options name. */
export const mappingsOf = ({ options, workspace, signal }: RunContext): Promise<TableMapping[] | undefined> =>
  mappingsAt(options.mapping, workspace.inputs, signal);

function listed({ options, workspace, signal, resources }: RunContext, option: PathOption): Promise<InputFile[]> {
  const pattern = options[option];
  return pattern === undefined ? Promise.resolve([]) : workspace.inputs.list(pattern, option, signal, resources);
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
  const asked = { mappings: await mappingsOf(context), withHeader: carriedBy(context) && true };
  const tasks = (
    await mapLimited(origins, context.resources.threads, (origin) => surveyOrigin(context, origin, asked))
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

/** How a task's file is read. All of it goes into the part's key. */
function settingsOf(
  context: RunContext,
  { origin, finding: { kind, mapping }, only }: ReadTask,
): Omit<ReadSettings, 'maxRejected'> {
  const { options } = context;
  const clock = 'ref' in origin ? {} : clockFor(kind, mapping, options);
  return { dateOrder: options.dateOrder, ...clock, only, carried: kind === 'flights' ? carriedBy(context) : undefined };
}

/** A part for each file or member, once, in order of name. */
export function partsOf(context: RunContext, tasks: ReadTask[]): Part<ReadTask>[] {
  const byName = new Map(tasks.map((task) => [`${task.name} ${task.finding.member?.start}`, task]));
  return [...byName.values()]
    .sort((one, other) => (one.name < other.name ? -1 : Number(one.name > other.name)))
    .map((task) => {
      const { origin, finding, name } = task;
      const key = {
        digest: origin.digest,
        member: finding.member?.start,
        station: finding.kind === 'weather' ? finding.stationInName : undefined,
        partitions: partitionsOf(name),
        // Where a mapping is written, and which other files it is for, change nothing.
        mapping: finding.mapping && { ...finding.mapping, place: undefined, files: undefined },
        ...settingsOf(context, task),
      };
      return { label: baseName(name), key, task };
    });
}

export function buildPart(context: RunContext, task: ReadTask, folder: string): Promise<FileRead> {
  const {
    name,
    origin,
    unpacked,
    finding: { member, mapping },
  } = task;
  const settings = { ...settingsOf(context, task), maxRejected: context.options.maxRejected };
  return lend(context, unpacked ?? origin, (path) =>
    read('readContent', { content: { path, name, member }, folder, mapping, ...settings }, context),
  );
}
