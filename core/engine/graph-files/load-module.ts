import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import type { BuildFailure } from 'esbuild';
import { InputError, messageOf } from '../../base/errors';
import { builtFile } from '../../base/paths';
import { simpleStep } from '../steps/simple-step';
import type { SomeStep } from '../steps/step';
import { digestOfBytes } from '../store/digest';
import { resolvePattern } from '../store/pattern';
import type { StepSpec } from './graph-file';
import { changedUnderway } from './sources';

export interface Module {
  step: SomeStep<never>;
  /** Of the module and of each file that it imports, but for packages. */
  digests: Record<string, string>;
}

/** By path and step. A module is compiled anew when one of its files changes, so an edit needs no restart. */
const loaded = new Map<string, Module>();

function digestsOf(folder: string, paths: string[]): Module['digests'] {
  return Object.fromEntries(paths.sort().map((path) => [path, digestOfBytes(readFileSync(resolve(folder, path)))]));
}

function isCurrent(folder: string, { digests }: Module): boolean {
  try {
    return JSON.stringify(digestsOf(folder, Object.keys(digests))) === JSON.stringify(digests);
  } catch {
    return false;
  }
}

/** The module and its own imports as one script. `crosswind` is this very copy, so it need not be installed there. */
async function bundle(folder: string, path: string, spec: StepSpec): Promise<{ code: string; files: string[] }> {
  const { build } = await import('esbuild');
  try {
    const { outputFiles, metafile } = await build({
      absWorkingDir: folder,
      entryPoints: [path],
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'cjs',
      supported: { 'dynamic-import': false },
      define: {
        'import.meta.url': JSON.stringify(pathToFileURL(path).href),
        'import.meta.dirname': JSON.stringify(dirname(path)),
      },
      write: false,
      metafile: true,
      logLevel: 'silent',
    });
    return {
      code: outputFiles[0].text,
      files: Object.keys(metafile.inputs).map((name) => relative(folder, resolve(folder, name))),
    };
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    const place = first.location
      ? { file: resolve(folder, first.location.file), line: first.location.line }
      : spec.place;
    throw new InputError(
      `The module of ${spec.name} can't be loaded: ${first.text}.`,
      'Mend it, or the path after `use`.',
      place,
    );
  }
}

function evaluate(code: string, path: string): unknown {
  const [module, theirs] = [{ exports: {} }, createRequire(path)];
  const own: Record<string, string | undefined> = {
    crosswind: builtFile('index.js'),
    'crosswind/model': builtFile('model.mjs'),
  };
  const load = Object.assign((name: string): unknown => theirs(own[name] ?? name), theirs);
  const run = compileFunction(code, ['module', 'exports', 'require', '__filename', '__dirname'], { filename: path });
  Reflect.apply(run, module.exports, [module, module.exports, load, path, dirname(path)]);
  return module.exports;
}

const isStep = (value: unknown): value is SomeStep<never> =>
  typeof (value as SomeStep<never> | undefined)?.finish === 'function';

/** The export of the step's name, else the default one, else the only step. A function counts as a `simpleStep`. */
function stepIn(exported: unknown, { name, use, place }: StepSpec): SomeStep<never> {
  const all = exported as Record<string, unknown>;
  const steps = Object.values(all ?? {}).filter(isStep);
  const named = all && Object.hasOwn(all, name) ? all[name] : undefined;
  const found = [named, all?.default, exported, steps.length === 1 && steps[0]].find(
    (each) => isStep(each) || typeof each === 'function',
  );
  if (found) return isStep(found) ? found : simpleStep(name, found as () => unknown);
  throw new InputError(
    `${use} exports no step for ${name}.`,
    `Export one as the default, or under the name ${name}.`,
    place,
  );
}

export async function loadModule(folder: string, spec: StepSpec & { use: string }): Promise<Module> {
  const path = resolvePattern(folder, spec.use);
  const key = JSON.stringify([folder, path, spec.name]);
  const known = loaded.get(key);
  if (known && isCurrent(folder, known)) return known;
  const { code, files } = await bundle(folder, path, spec);
  const digests = digestsOf(folder, files);
  // A file that was saved meanwhile would give the old code the new digest, and its results the wrong key.
  if ((await bundle(folder, path, spec)).code !== code) throw changedUnderway(spec.use, spec.name);
  let exported: unknown;
  try {
    exported = evaluate(code, path);
  } catch (error) {
    throw new InputError(
      `This module failed as it was loaded: ${messageOf(error).split('\n')[0]}.`,
      'Mend it, or install what it imports.',
      { file: path },
    );
  }
  const module = { step: stepIn(exported, spec), digests };
  loaded.set(key, module);
  return module;
}
