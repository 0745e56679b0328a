import { readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildFailure } from 'esbuild';
import { InputError, MachineError } from '../../base/errors';
import type { StepSpec } from '../graph-files/graph-file';
import { digestOfBytes } from '../store/digest';
import { resolvePattern } from '../store/pattern';
import { RESULT_LOST_CODE } from '../store/shelf';

export interface Module {
  path: string;
  code: string;
  /** Of the module and of each file that it imports, but for packages. */
  digests: Record<string, string>;
}

/** By path and step. A module is compiled anew when one of its files changes, so an edit needs no restart. */
const bundled = new Map<string, Module>();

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

/** The module and its own imports as one script. */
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
      `The module of ${spec.step} can't be loaded: ${first.text}.`,
      'Mend it, or the path after `use`.',
      place,
    );
  }
}

export async function bundleModule(folder: string, spec: StepSpec): Promise<Module> {
  const path = resolvePattern(folder, spec.use!);
  const key = JSON.stringify([folder, path, spec.step]);
  const known = bundled.get(key);
  if (known && isCurrent(folder, known)) return known;
  const { code, files } = await bundle(folder, path, spec);
  const module = { path, code, digests: digestsOf(folder, files) };
  // A file that was saved meanwhile would give the old code the new digest, and its results the wrong key.
  if ((await bundle(folder, path, spec)).code !== code) {
    const error = new MachineError(
      `${spec.use} changed while it was compiled.`,
      'Run again once nothing writes to it.',
    );
    throw Object.assign(error, { code: RESULT_LOST_CODE });
  }
  bundled.set(key, module);
  return module;
}
