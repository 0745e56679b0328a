// Fails on a loop between folders of core/. dependency-cruiser's own rule for folders misses one between a folder and its
// subfolder, and one that enters and leaves a folder by different subfolders.
import { dirname } from 'node:path/posix';
import { cruise } from 'dependency-cruiser';
import config from '../.dependency-cruiser.mjs';

const { output } = await cruise(['core'], { ...config.options, includeOnly: '^core/' });
const imports = output.modules.flatMap(({ source, dependencies }) =>
  dependencies.map(({ resolved }) => [source, resolved]),
);

/** The imports that make one loop, if there is any, when deeper folders count as their ancestor at `depth`. */
function loopAt(depth) {
  const folderOf = (file) => dirname(file).split('/').slice(0, depth).join('/');
  const crossing = imports.filter(([from, to]) => folderOf(from) !== folderOf(to));
  const seen = new Set();
  function search(folder, path) {
    const start = path.findIndex(([from]) => folderOf(from) === folder);
    if (start >= 0) return path.slice(start);
    if (seen.has(folder)) return undefined;
    seen.add(folder);
    for (const edge of crossing.filter(([from]) => folderOf(from) === folder)) {
      const loop = search(folderOf(edge[1]), [...path, edge]);
      if (loop) return loop;
    }
  }
  return crossing.map(([from]) => search(folderOf(from), [])).find(Boolean);
}

const deepest = Math.max(...output.modules.map(({ source }) => dirname(source).split('/').length));
for (let depth = 2; depth <= deepest; depth++) {
  const loop = loopAt(depth);
  if (!loop) continue;
  console.error(['These imports make a loop of folders:', ...loop.map((edge) => edge.join(' → '))].join('\n  '));
  process.exit(1);
}
