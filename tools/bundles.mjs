// The command line and the threads each load as one file. core/base/bundles.ts loads them.
import { join, relative } from 'node:path';

/**
 * Left out of the bundles: the file that finds dist/ from its own place, the errors, whose classes a user's module
 * shares with us, and the report's libraries, which are a bundle already.
 */
const UNBUNDLED = ['core/base/paths', 'core/base/errors', 'core/model/report/libraries'];

const leaveOut = {
  name: 'leave-out',
  setup: (build) =>
    build.onResolve({ filter: /^\..*\/(paths|errors|libraries)$/ }, ({ resolveDir, path }) => {
      const module = relative('.', join(resolveDir, path));
      return UNBUNDLED.includes(module) ? { path: `../${module}.js`, external: true } : undefined;
    }),
};

/** esbuild's options for each bundle. A module that is imported late still runs only when it is asked for. */
export function bundles(threadModules) {
  const loaders = threadModules.map((module) => `'${module}': () => require('./${module}')`);
  const sources = { commands: "import './scripts/commands';", threads: `module.exports = { ${loaders.join(', ')} };` };
  return Object.entries(sources).map(([name, contents]) => ({
    stdin: { contents, resolveDir: '.' },
    outfile: `dist/bundles/${name}.js`,
    bundle: true,
    packages: 'external',
    plugins: [leaveOut],
  }));
}
