import { dirname } from 'node:path';
import { InputError } from '../../base/errors';
import { nearestOf } from '../../base/nearest';
import { parseSize } from '../../base/size';
import { hyphenated } from '../../base/wording';
import { type GraphFile, type GraphRecord, nodeOf } from '../graph-files/graph-file';
import { checkPublishing } from '../graph-files/paths';
import type { GraphNode } from '../steps/node';
import { resolvePattern } from '../store/pattern';
import type { CommonOptions, PipelineDefinition, Surroundings } from './definition';
import { type Policy, policyOf } from './policy';

/** The input of the workflow `runPipeline`. It picks one of the worker's pipelines, and can add no command to it. */
export interface PipelineInput {
  /** Default: the worker's only pipeline. */
  name?: string;
  /** Values for the parameters that its graph file declares. */
  params?: Record<string, string | number | boolean>;
  /** The step to stop after. */
  until?: string;
  /** Steps to build again though they are cached, with commas between them. */
  force?: string;
}

export interface ResolvedPipeline {
  name: string;
  nodes: GraphNode[];
  policy: Policy;
  /** What an included pipeline's steps receive. */
  options: object;
  definition?: PipelineDefinition;
  /** Absent for a pipeline with no graph file. */
  file?: { graph: GraphRecord; folder: string };
  /** The size to shrink the workspace to afterwards, where no included step sees to that. */
  maxBytes?: number;
  warnings: string[];
}

export type Host = Surroundings & { definitions: readonly PipelineDefinition[] };
type Settings = Partial<CommonOptions> & { graph?: string; maxSize?: string; params?: PipelineInput['params'] };

const INPUT_FIELDS = ['name', 'params', 'until', 'force'];
/** What a pipeline may set if its graph includes no other. */
const OWN_SETTINGS = ['name', 'graph', 'until', 'force', 'timeout', 'maxSize', 'params'];
/** Well within what a system allows one variable. */
const LONGEST_PARAM = 32 * 1024;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function checkedInput(input: unknown): PipelineInput {
  if (!isRecord(input))
    throw new InputError(`The input is ${JSON.stringify(input)}.`, 'Give one object, such as {"name": "sales"}.');
  const given = Object.entries(input).filter(([, value]) => value !== null && value !== undefined);
  for (const [field, value] of given) {
    if (!INPUT_FIELDS.includes(field)) {
      const why = field === 'graph' ? "A graph comes only from the worker's own files. " : '';
      throw new InputError(`runPipeline takes no ${field}.`, `${why}Give any of ${INPUT_FIELDS.join(', ')}.`);
    }
    if (field === 'params' ? !isRecord(value) : typeof value !== 'string') {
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

/** Reads the graph file of one of the host's pipelines, if it has one. */
export async function graphFileOf(
  settings: Settings,
  host: Pick<Host, 'definitions' | 'folder'>,
): Promise<(GraphFile & { folder: string }) | undefined> {
  if (settings.graph === undefined) return undefined;
  const { readGraphFile } = await import('../graph-files/read-graph');
  const path = resolvePattern(host.folder, settings.graph);
  const includable = host.definitions.map(({ name, graph }) => [name, graph.map(({ step }) => step)] as const);
  return { ...readGraphFile(path, Object.fromEntries(includable)), folder: dirname(path) };
}

/** A pipeline with no graph file is the first definition's. */
export function graphOf(
  file: GraphFile | undefined,
  { definitions }: Pick<Host, 'definitions'>,
): Pick<ResolvedPipeline, 'nodes' | 'definition'> {
  const definition = file ? definitions.find(({ name }) => name === file.include) : definitions.at(0);
  return { definition, nodes: [...(definition?.graph ?? []), ...(file?.steps.map(nodeOf) ?? [])] };
}

/** All that a run of one of the host's pipelines is, from the host's own files and an input that may be anyone's. */
export async function resolvePipeline(input: unknown, host: Host, workspace: string): Promise<ResolvedPipeline> {
  const { name: wanted, params = {}, ...asked } = checkedInput(input ?? {});
  const pipelines = await host.pipelines();
  const name = chooseName(wanted, Object.keys(pipelines));
  const settings: Settings = { ...pipelines[name], ...asked };
  const file = await graphFileOf(settings, host);
  const { definition, nodes } = graphOf(file, host);
  if (!nodes.length) throw new InputError(`The pipeline ${name} has no steps on this worker.`, 'Give it a graph.');
  const stray = definition ? undefined : Object.keys(settings).find((key) => !OWN_SETTINGS.includes(key));
  if (stray) {
    const remedy = `Remove it${host.definitions.map((each) => `, or write \`include: ${each.name}\` in the graph file`).join('')}.`;
    throw new InputError(`The pipeline ${name} sets ${hyphenated(stray)}, which none of its steps reads.`, remedy);
  }
  const values = valuesOf(file?.params ?? {}, { ...settings.params, ...params }, name);
  if (file) checkPublishing(file.steps, file.folder, workspace);
  return {
    name,
    nodes,
    policy: policyOf(
      settings,
      nodes.map(({ step }) => step),
    ),
    options: (await definition?.resolveOptions({ name, ...asked }, host)) ?? {},
    definition,
    file: file && {
      folder: file.folder,
      graph: { format: 1, pipeline: name, include: file.include, params: values, steps: file.steps },
    },
    maxBytes: definition || settings.maxSize === undefined ? undefined : parseSize(settings.maxSize),
    warnings: file?.warnings ?? [],
  };
}
