// Builds dist/: JavaScript, the WebAssembly kernels, the bundles and, unless --no-types, declarations.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { build } from 'esbuild';
import { airportCatalog } from './airports.mjs';
import { checkBuiltPaths } from './built-paths.mjs';
import { kernelTypes } from './kernel-types.mjs';
import { bundles } from './bundles.mjs';

const require = createRequire(import.meta.url);
const SOURCES = ['activities', 'core', 'scripts', 'workers', 'workflows'];
const PLOTTING = join('core', 'model', 'report', 'libraries.ts');
const CONSOLE_PAGE = join('scripts', 'console', 'page');
const PAGE = join('scripts', 'serving', 'page');
// `await import()` marks what loads late; `require` does that without starting the ES module loader.
const FOR_NODE = { format: 'cjs', platform: 'node', supported: { 'dynamic-import': false } };

const builtFrom = (source) => join('dist', source.replace(/\.ts$/, '.js'));

function filesIn(folder, ending) {
  if (!existsSync(folder)) return [];
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(ending));
  return names.sort().map((name) => join(folder, name));
}

/** Leaves an unchanged file alone, so that a running worker never reads half of one. */
function write(path, content) {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(content))) return;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
}

async function whenStale(target, inputs, make) {
  const hash = createHash('sha256');
  for (const input of [...inputs, 'package.json', 'tools/build.mjs']) hash.update(readFileSync(input));
  const digest = hash.digest('hex');
  const stamp = join('dist/.cache', basename(target) + '.stamp');
  if (existsSync(target) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) return;
  await make();
  write(stamp, digest);
}

async function compile(options) {
  const { outputFiles } = await build({ target: 'es2023', write: false, logLevel: 'warning', ...options });
  for (const file of outputFiles) write(file.path, file.contents);
  return outputFiles.map((file) => relative('.', file.path));
}

async function javascript() {
  const sources = ['index.ts', ...SOURCES.flatMap((folder) => filesIn(folder, '.ts'))];
  const made = await compile({
    entryPoints: sources.filter(
      (path) =>
        existsSync(path) &&
        !path.endsWith('.d.ts') &&
        path !== PLOTTING &&
        ![PAGE, CONSOLE_PAGE].includes(dirname(path)),
    ),
    outdir: 'dist',
    outbase: '.',
    ...FOR_NODE,
    // esbuild exports through getters, which are slow in a loop over rows. No export of ours is reassigned.
    footer: { js: 'module.exports = Object.defineProperty({ ...module.exports }, "__esModule", { value: true });' },
  });
  for (const path of SOURCES.flatMap((folder) => filesIn(join('dist', folder), '.js'))) {
    if (!made.includes(path) && path !== builtFrom(PLOTTING)) rmSync(path);
  }
  if (existsSync('dist/scripts/main.js')) chmodSync('dist/scripts/main.js', 0o755);
  if (existsSync('core/model/scoring/index.ts'))
    await compile({
      entryPoints: ['core/model/scoring/index.ts'],
      outfile: 'dist/model.mjs',
      bundle: true,
      format: 'esm',
    });
}

/** As one file, the report's libraries load in a tenth of the time. */
async function plotting() {
  await whenStale(builtFrom(PLOTTING), [PLOTTING], () =>
    compile({
      entryPoints: [PLOTTING],
      outfile: builtFrom(PLOTTING),
      bundle: true,
      minify: true,
      format: 'cjs',
      platform: 'node',
      external: ['canvas'],
      banner: { js: '// Observable Plot, D3, linkedom and their dependencies, under the licences in their packages.' },
    }),
  );
}

/** The page of `serve`: its script as one file for the browser, and the rest as they are. */
async function page() {
  await compile({
    entryPoints: [join(PAGE, 'main.ts')],
    outdir: 'dist/page',
    bundle: true,
    format: 'esm',
    target: 'es2020',
  });
  for (const name of readdirSync(PAGE)) {
    if (!name.endsWith('.ts')) write(join('dist/page', name), readFileSync(join(PAGE, name)));
  }
}

/** The console's page. Its libraries are in the bundle, so no user installs them. */
async function consolePage() {
  await compile({
    entryPoints: ['main.tsx', 'main.css', 'index.html', 'icon.svg'].map((name) => join(CONSOLE_PAGE, name)),
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir: 'dist/console',
    bundle: true,
    minify: true,
    format: 'esm',
    banner: { js: '// With Preact, dagre and Anser, each under the MIT licence in its package.' },
  });
}

/** Scripts that run in a child process. */
function python() {
  for (const path of filesIn('core', '.py')) write(join('dist', path), readFileSync(path));
}

/** Each folder of kernels/ is one module, entered through its index.ts. */
async function kernels() {
  for (const entry of filesIn('kernels', 'index.ts')) {
    const target = `dist/kernels/${basename(dirname(entry))}.wasm`;
    await whenStale(target, filesIn(dirname(entry), '.ts'), async () => {
      const asc = await import('assemblyscript/asc');
      const flags = ['-O3', '--noAssert', '--runtime', 'stub', '--enable', 'simd', '--use', 'abort='];
      const { error } = await asc.main([entry, '--outFile', target, ...flags], { stderr: process.stderr });
      if (error) throw error;
    });
  }
  const types = 'core/base/kernel-exports.ts';
  await whenStale(types, [...filesIn('kernels', '.ts'), 'tools/kernel-types.mjs'], async () =>
    write(types, await kernelTypes(filesIn('kernels', 'index.ts'))),
  );
}

async function workflowBundle() {
  if (!existsSync('workflows/index.ts')) return;
  await whenStale('dist/workflow-bundle.js', filesIn('workflows', '.ts'), async () => {
    const { bundleWorkflowCode, DefaultLogger } = require('@temporalio/worker');
    const workflowsPath = resolve('dist/workflows/index.js');
    const { code } = await bundleWorkflowCode({ workflowsPath, logger: new DefaultLogger('WARN') });
    write('dist/workflow-bundle.js', code);
  });
}

await javascript();
python();
await page();
await consolePage();
await plotting();
await kernels();
await whenStale('dist/airports.json', ['tools/airports.mjs'], async () =>
  write('dist/airports.json', await airportCatalog()),
);
await workflowBundle();
const threadModules = checkBuiltPaths(SOURCES.flatMap((folder) => filesIn(folder, '.ts')));
await Promise.all(bundles(threadModules).map((options) => compile({ ...FOR_NODE, ...options })));
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly'], {
    stdio: 'inherit',
  });
}
