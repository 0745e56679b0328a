import { readFile } from 'node:fs/promises';
import { InputError } from '../../core/base/errors';
import { mapLimited } from '../../core/base/limit';
import { threaded } from '../../core/engine/threads/pool';
import type { Described, RawFacts } from '../../core/flights/sources/inspect/describe';
import { withChecks, withMatches } from '../../core/flights/sources/inspect/matching';
import type { ReadOptions } from '../../core/flights/sources/settings';
import type { Description } from '../../core/flights/tables/outputs';
import { parseDocument, parseModel } from '../../core/model/registry/document';
import type { ModelFile } from '../../core/model/scoring/model-file';
import type { RunOptions } from '../../core/pipeline/options/options';
import { needsOf } from '../../core/pipeline/reading/needs-of';
import type { Invocation } from '../cli/action';
import type { Target } from './targets';

export type BinaryFacts = { kind: 'binary'; path: string } & Description;
export type ModelFacts = { kind: 'model'; path: string } & ModelFile;
export type Finding = RawFacts | BinaryFacts | ModelFacts;

const describe = threaded<typeof import('../../core/flights/sources/inspect/describe')>(
  'core/flights/sources/inspect/describe',
);

function parseDescription(bytes: Uint8Array, file: string): Description {
  const description = parseDocument<Description>(bytes, file);
  if (Array.isArray(description.columns) && Array.isArray(description.files)) return description;
  throw new InputError("This is no binary data set's description.", 'Give the folder that a run names as binary.', {
    file,
  });
}

export async function findingsOf(
  targets: Target[],
  options: RunOptions & ReadOptions,
  cli: Invocation,
): Promise<Finding[]> {
  const needs = await needsOf(options);
  const caller = { signal: cli.signal, resources: await cli.resources() };
  const findingsAt = async (target: Target): Promise<(Described | BinaryFacts | ModelFacts)[]> => {
    const { path } = target;
    if (target.kind === 'registered') {
      const { resolveModel } = await import('../../core/model/registry/resolve');
      return [{ kind: 'model', path, ...(await resolveModel(target.workspace, path)) }];
    }
    if (target.kind === 'raw') {
      return target.lend((local) =>
        describe('describeFile', { ...options, file: { path: local, name: path }, needs }, caller),
      );
    }
    const bytes = await target.lend((local) => readFile(local));
    return [
      target.kind === 'model'
        ? { kind: 'model', path, ...parseModel(bytes, path) }
        : { kind: 'binary', path: path.replace(/.description\.json$/, ''), ...parseDescription(bytes, path) },
    ];
  };
  const found = (await mapLimited(targets, caller.resources.threads, findingsAt)).flat();
  const raw = withMatches(withChecks(found.filter((each) => 'facts' in each)));
  return found.map((each) => ('facts' in each ? raw.shift()! : each));
}
