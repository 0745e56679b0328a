import { dirname } from 'node:path';
import { InputError } from '../../base/errors';
import { isRecord } from '../../base/json';
import { nearestOf } from '../../base/nearest';
import { parseSize } from '../../base/size';
import { hyphenated } from '../../base/wording';
import type { GraphFile } from '../graph-files/graph-file';
import { checkPublishing } from '../graph-files/paths';
import { checkSegment, placeholdersIn, templatesOf } from '../graph-files/templates';
import { resolvePattern } from '../store/pattern';
import type { CommonOptions, PipelineDefinition } from './definition';
import { type Host, type ResolvedRun, resolveSource } from './resolve-run';

/** The input of the workflow `runPipeline`. It picks one of the worker's pipelines, and can add no command to it. */
export interface PipelineInput {
  /** Default: the worker's only pipeline. */
  name?: string;
  /** Values for the parameters that its graph file declares. */
  params?: Record<string, string | number | boolean>;
  /** The step to stop after. */
  until?: string;
  /** Steps, or parts as `STEP:LABEL`, to build again though they are cached: a list, or text with commas between them. */
  force?: string | readonly string[];
  /** The same, to take as up to date without running them. */
  touch?: string | readonly string[];
  /** Only these dates and what they need, such as `2026-01-01..2026-01-31`. */
  dates?: string;
}

/** What a pipeline's settings say of its graph file. */
export interface GraphSettings {
  /** Its path. Without one, a pipeline is the delay pipeline. */
  graph?: string;
  /** Of its dates. Default: UTC. */
  timeZone?: string;
  /** In place of the file's defaults. */
  params?: PipelineInput['params'];
}

type Settings = Partial<CommonOptions> & GraphSettings & { maxSize?: string };

const INPUT_FIELDS = ['name', 'params', 'until', 'force', 'touch', 'dates'];
/** What a pipeline may set if its graph includes no other. */
const OWN_SETTINGS = ['name', 'graph', 'timeZone', 'params', 'until', 'force', 'timeout', 'maxSize'];
/** Well within what a system allows one variable. */
const LONGEST_PARAM = 32 * 1024;

function checkedInput(input: unknown): PipelineInput {
  if (!isRecord(input))
    throw new InputError(`The input is ${JSON.stringify(input)}.`, 'Give one object, such as {"name": "sales"}.');
  const given = Object.entries(input).filter(([, value]) => value !== null && value !== undefined);
  for (const [field, value] of given) {
    if (!INPUT_FIELDS.includes(field)) {
      const why = field === 'graph' ? "A graph comes only from the worker's own files. " : '';
      throw new InputError(`runPipeline takes no ${field}.`, `${why}Give any of ${INPUT_FIELDS.join(', ')}.`);
    }
    const isList = (field === 'force' || field === 'touch') && Array.isArray(value);
    if (field === 'params' ? !isRecord(value) : typeof value !== 'string' && !isList) {
      throw new InputError(
        `${field} can't be ${JSON.stringify(value)}.`,
        field === 'params' ? 'Give an object of names and values.' : 'Give text.',
      );
    }
  }
  return Object.fromEntries(given);
}

/** The pipeline that a name means: with no name, the only one. */
export function chooseName(name: string | undefined, names: readonly string[]): string {
  if (name === undefined ? names.length === 1 : names.includes(name)) return name ?? names[0];
  if (!names.length) {
    throw new InputError(
      `There is no pipeline${name ? ` ${name}` : ''}.`,
      'List it under `pipelines:` in temporal.yaml, with `graph: FILE`.',
    );
  }
  if (name === undefined) throw new InputError('There are several pipelines.', `Name one of ${names.join(', ')}.`);
  throw new InputError(`There is no pipeline ${name}.`, nearestOf(name, names, 'pipelines'));
}

function valuesOf(
  declared: GraphFile['params'],
  given: Record<string, unknown>,
  pipeline: string,
): Record<string, string> {
  const values = Object.entries({ ...declared, ...given }).map(([name, value]): [string, string] => {
    if (!Object.hasOwn(declared, name)) {
      throw new InputError(
        `${pipeline} has no parameter ${name}.`,
        nearestOf(name, Object.keys(declared), 'parameters'),
      );
    }
    if (value === null)
      throw new InputError(
        `The parameter ${name} has no value.`,
        `Give --param ${name}=VALUE, or a default in the graph file.`,
      );
    const text = ['string', 'number', 'boolean'].includes(typeof value) ? `${value as string}` : '\0';
    if (!text.includes('\0') && Buffer.byteLength(text) <= LONGEST_PARAM) return [name, text];
    throw new InputError(
      `The parameter ${name} can't have that value.`,
      'Give a number, or text of at most 32 KiB with no NUL in it.',
    );
  });
  return Object.fromEntries(values);
}

/** A pipeline's graph file, if it has one, and the definition whose steps come first. With no file that is the first definition. */
export async function graphOf(
  { graph }: GraphSettings,
  { definitions, folder }: Pick<Host, 'definitions' | 'folder'>,
): Promise<{ file?: GraphFile & { path: string }; definition?: PipelineDefinition }> {
  if (graph === undefined) return { definition: definitions.at(0) };
  const { readGraphFile } = await import('../graph-files/read-graph');
  const path = resolvePattern(folder, graph);
  const file = readGraphFile(
    path,
    Object.fromEntries(definitions.map((each) => [each.name, each.graph.map(({ step }) => step)])),
  );
  return { file: { ...file, path }, definition: definitions.find(({ name }) => name === file.include) };
}

/** All that a run of one of the host's pipelines is, from the host's own files and an input that may be anyone's. */
export async function resolvePipeline(input: unknown, host: Host, workspace: string): Promise<ResolvedRun> {
  const { name: wanted, params: given = {}, ...asked } = checkedInput(input ?? {});
  const pipelines = await host.pipelines();
  const name = chooseName(wanted, Object.keys(pipelines));
  const settings: Settings = pipelines[name];
  const { file, definition } = await graphOf(settings, host);
  if (!file && !definition)
    throw new InputError(`The pipeline ${name} has no steps on this worker.`, 'Give it a graph.');
  const stray = definition ? undefined : Object.keys(settings).find((key) => !OWN_SETTINGS.includes(key));
  if (stray) {
    const remedy = `Remove it${host.definitions.map((each) => `, or write \`include: ${each.name}\` in the graph file`).join('')}.`;
    throw new InputError(`The pipeline ${name} sets ${hyphenated(stray)}, which none of its steps reads.`, remedy);
  }
  const [params, steps, plain] = [
    valuesOf(file?.params ?? {}, { ...settings.params, ...given }, name),
    file?.steps ?? [],
    definition?.graph ?? [],
  ];
  for (const used of new Set(steps.flatMap(templatesOf).flatMap(placeholdersIn)))
    if (Object.hasOwn(params, used)) checkSegment(used, params[used]);
  if (file) checkPublishing(steps, dirname(file.path), workspace, params);
  const { until = settings.until, force = settings.force, touch, dates } = asked;
  const run = await resolveSource({
    name,
    plain,
    params,
    definition,
    parted: file ?? { steps },
    timeZone: settings.timeZone,
    file: file?.path,
    listed: [...plain, ...steps].map(({ step }) => step),
    options: (await definition?.resolveOptions({ name, until }, host)) ?? {},
    asked: { until, force, touch, dates, timeout: settings.timeout },
  });
  return { ...run, maxBytes: definition || settings.maxSize === undefined ? undefined : parseSize(settings.maxSize) };
}
