import { realpathSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { builtFile } from '../../core/base/paths';
import { allOnPath, onPath, shellWord } from '../../core/base/programs';
import { isUrl } from '../../core/engine/store/pattern';
import type { Invocation } from './action';
import { nearby } from './nearby';

/** npm runs a script in the package's folder, wherever the person is. */
const isWhereTyped = (): boolean => resolve(process.env.INIT_CWD ?? '.') === resolve('.');

/** A path that works at the person's prompt. */
export const pathToType = (path: string): string =>
  isUrl(path) ? path : (isWhereTyped() && nearby(resolve(path))) || resolve(path);

/** How to start this very program at that prompt. */
export function programToType(): string {
  const main = builtFile('scripts/main.js');
  // npm and npx put these folders on PATH only while they run.
  const found = allOnPath(['crosswind'], process.env).find((path) => !path.includes(`node_modules${sep}.bin`));
  if (found && realpathSync(found) === realpathSync(main)) return 'crosswind';
  return [onPath('node', process.env) ? 'node' : process.execPath, pathToType(main)].map(shellWord).join(' ');
}

/** A command on the same workspace, which works as it is printed. */
export function commandLine({ location }: Invocation, words: string[]): string {
  const workspace = pathToType(location);
  const all = workspace === '.crosswind' ? words : [...words, '--workspace', workspace];
  return [programToType(), ...all.map(shellWord)].join(' ');
}
