import { existsSync, mkdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch } from './folders';
import { contentsOf } from './projects';
import { runParts, statusOfParts } from './run-parts.cjs';

/** A graph file in a folder of its own, run in this process. `graph` may be only the lines under `steps:`. */
export function graphIn(graph: string, files: Record<string, string> = {}) {
  const whole = (text: string) => (/^steps:/m.test(text) ? text : `steps:\n${text}`);
  const folder = realpathSync(scratch({ ...files, 'graph.yaml': whole(graph) }));
  const path = (name: string) => join(folder, name);
  const write = (name: string, text: string) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), text);
  };
  const run = (options: object = {}) => runParts(folder, options);
  const status = (options: object = {}) => statusOfParts(folder, options);
  return {
    folder,
    path,
    write,
    run,
    status,
    edit: (text: string) => write('graph.yaml', whole(text)),
    remove: (name: string) => rmSync(path(name), { recursive: true }),
    read: (name: string) => (existsSync(path(name)) ? readFileSync(path(name), 'utf8').trim() : undefined),
    /** The files of a folder, without their last line's end. */
    files: (name = 'out') =>
      Object.fromEntries(Object.entries(contentsOf(path(name))).map(([file, text]) => [file, text.trim()])),
    /** Runs, and gives how many parts each step built. */
    builds: async (options?: object) => (await run(options)).steps.map(({ parts, cached }) => parts - cached),
    /** Each part's state, by step and label. */
    states: async (options?: object) =>
      Object.fromEntries(
        (await status(options)).map(({ step, parts }) => [step, parts.map(({ state }) => state).join(' ')]),
      ),
  };
}
