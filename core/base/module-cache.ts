// A run loads over a thousand small files, and Node takes longer to find and compile them than to run them. So the build
// notes where each one's relative imports lead, and keeps V8's bytecode. tools/module-cache.mjs writes the file.
import { openSync, readFileSync, readSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { builtFile } from './paths';

/** What is known of a file that has exactly this checksum. Its bytecode lies so far behind the index. */
type Entry = [checksum: number, start: number, length: number, imports: Record<string, string>];

interface Index {
  /** The bytecode is for this engine alone. */
  engine: string;
  files: Record<string, Entry | undefined>;
}

/** The parts of Node's loader that it has kept open to tools since its first versions. */
interface Loader {
  _extensions: Record<string, (module: Module, file: string) => unknown>;
  _resolveFilename(request: string, parent: Module | undefined, ...more: unknown[]): string;
}

export const MODULE_CACHE = 'module-cache.bin';
export const ENGINE = `${process.version} ${process.platform} ${process.arch}`;

const DIST = builtFile('') + sep;

/** The same wherever the package and its dependencies are installed. */
export function nameOfFile(file: string): string {
  return file.startsWith(DIST) ? `./${file.slice(DIST.length)}` : file.split(`${sep}node_modules${sep}`).at(-1)!;
}

export const scriptOf = (source: Buffer, filename: string, cachedData?: Buffer): Script =>
  new Script(Module.wrap(source.toString()), { filename, cachedData });

/** Runs a module's script as Node would. */
export function runModule(module: Module, script: Script): void {
  const { filename } = module;
  const resolve = (request: string, options?: { paths?: string[] }): string =>
    createRequire(filename).resolve(request, options);
  const own = Object.assign((request: string): unknown => module.require(request), require, { resolve });
  const run = script.runInThisContext() as (...parameters: unknown[]) => void;
  run.call(module.exports, module.exports, own, module, filename, dirname(filename));
}

function openCache(): { index: Index; bytesAt(this: void, start: number, length: number): Buffer } | undefined {
  try {
    const file = openSync(builtFile(MODULE_CACHE), 'r');
    const read = (position: number, length: number): Buffer => {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(file, bytes, 0, length, position));
    };
    const size = read(0, 4).readUInt32LE();
    const index = JSON.parse(read(4, size).toString()) as Index;
    return { index, bytesAt: (start, length) => read(4 + size + start, length) };
  } catch {
    return undefined;
  }
}

/** For our own command and threads, never a host's main thread. A file that has changed since the build loads as usual. */
export function useModuleCache(): void {
  // Node 21 lacks crc32.
  const cache = typeof crc32 === 'function' && openCache();
  if (!cache) return;
  const { index, bytesAt } = cache;
  const loader = Module as unknown as Loader;
  const [load, resolve] = [loader._extensions['.js'], loader._resolveFilename.bind(loader)];
  const importsOf = new WeakMap<Module, Entry[3]>();

  loader._extensions['.js'] = (module, file) => {
    const [checksum, start = 0, length = 0, imports = {}] = index.files[nameOfFile(file)] ?? [];
    const source = checksum === undefined ? undefined : readFileSync(file);
    if (!source || crc32(source) !== checksum) return load(module, file);
    importsOf.set(module, imports);
    runModule(module, scriptOf(source, file, index.engine === ENGINE ? bytesAt(start, length) : undefined));
  };
  loader._resolveFilename = (request, parent, ...more) => {
    const known = parent && request.startsWith('.') && importsOf.get(parent)?.[request];
    return known ? join(parent.path, known) : resolve(request, parent, ...more);
  };
}
