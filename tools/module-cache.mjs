// Loads what a run of `train` loads, and writes the file that core/base/module-cache.ts reads. The build runs this.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { relative } from 'node:path';
import zlib from 'node:zlib';

const { crc32 } = zlib;
// Node 21 lacks it, and loads without the cache.
if (!crc32) process.exit();

const built = createRequire(new URL('../dist/', import.meta.url));
const { ENGINE, MODULE_CACHE, nameOfFile, runModule, scriptOf } = built('./core/base/module-cache');
const { builtFile } = built('./core/base/paths');

const ENTRIES = `scripts/cli/program scripts/train scripts/run scripts/server/connect scripts/server/serve
  scripts/running/own-run core/engine/workspace/open core/pipeline/steps/all core/pipeline/steps/referee
  core/pipeline/fitting/fit-version core/flights/sources/read core/flights/sources/survey core/flights/tables/hourly
  core/flights/tables/join core/flights/tables/export core/flights/tables/import core/flights/week/make-week
  core/model/logistic/prepare/file core/model/logistic/passes/shard core/model/evaluation/passes core/model/report/page`;

// V8 refuses bytecode that was made under other flags.
built('./core/engine/threads/tuning').tuneEngine();

const found = new Map();
const [load, resolve] = [Module._extensions['.js'], Module._resolveFilename];
Module._extensions['.js'] = (module, file) => {
  const source = readFileSync(file);
  // Only Node's own loader can serve these.
  if (/^#!|^(import|export) |^[^*/\n]*\bimport\(/m.test(source)) return load(module, file);
  const script = scriptOf(source, file);
  found.set(file, { checksum: crc32(source), script, imports: {} });
  runModule(module, script);
};
Module._resolveFilename = (request, parent, ...more) => {
  const file = resolve.call(Module, request, parent, ...more);
  const importer = request.startsWith('.') && found.get(parent?.filename);
  // A native addon's file depends on the machine.
  if (importer && /\.c?js$/.test(file)) importer.imports[request] = relative(parent.path, file);
  return file;
};
for (const entry of ENTRIES.split(/\s+/)) built(`./${entry}`);

const [files, blobs] = [{}, []];
let end = 0;
for (const [file, { checksum, script, imports }] of found) {
  const bytes = script.createCachedData();
  files[nameOfFile(file)] = [checksum, end, bytes.length, imports];
  blobs.push(bytes);
  end += bytes.length;
}
const index = Buffer.from(JSON.stringify({ engine: ENGINE, files }));
const [size, target] = [Buffer.from(Uint32Array.of(index.length).buffer), builtFile(MODULE_CACHE)];
// A command that runs meanwhile keeps the old file open.
writeFileSync(`${target}.${process.pid}`, Buffer.concat([size, index, ...blobs]));
renameSync(`${target}.${process.pid}`, target);
