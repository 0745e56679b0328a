import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { PipelineResult } from '../../workflows';
import { crosswind, crosswindJson, startCrosswind, type RunOptions } from './cli';
import { scratch } from './folders';

/** A folder with a temporal.yaml, to which pipelines are added, each with a subfolder of its name. */
export function project(options: RunOptions = {}, flags: string[] = []) {
  const cwd = scratch({ 'temporal.yaml': 'pipelines:\n' });
  const at = { ...options, cwd };
  return {
    cwd,
    add(name: string, graph: string, files: Record<string, string> = {}, settings: Record<string, string> = {}) {
      const path = (file: string) => join(cwd, name, file);
      const write = (file: string, text: string) => {
        mkdirSync(dirname(path(file)), { recursive: true });
        writeFileSync(path(file), text);
      };
      for (const [file, text] of Object.entries({ ...files, 'graph.yaml': graph })) write(file, text);
      const lines = Object.entries({ graph: `${name}/graph.yaml`, ...settings }).map(
        ([key, value]) => `    ${key}: ${value}\n`,
      );
      writeFileSync(join(cwd, 'temporal.yaml'), `  ${name}:\n${lines.join('')}`, { flag: 'a' });
      const read = (file: string) => (existsSync(path(file)) ? readFileSync(path(file), 'utf8') : '');
      return {
        path,
        write,
        read,
        /** The lines of the file `ran`, to which commands append, since the last look. */
        ran() {
          const lines = read('ran').split('\n').filter(Boolean).sort();
          write('ran', '');
          return lines;
        },
        run: (...args: string[]) => crosswindJson<PipelineResult>(['run', name, ...flags, ...args], at),
        attempt: (...args: string[]) => crosswind(['run', name, ...flags, ...args], at),
        start: (...args: string[]) => startCrosswind(['run', name, '--json', ...flags, ...args], at),
        async foresee(...args: string[]) {
          const { steps } = await crosswindJson<{ steps: Record<string, string>[] }>(
            ['run', name, '--dry-run', ...flags, ...args],
            at,
          );
          return Object.fromEntries(
            steps.map(({ step, state, why }) => [step, state === 'cached' ? state : `${state}: ${why}`]),
          );
        },
      };
    },
  };
}

/** The text of every file beneath a folder, by name. */
export function contentsOf(folder: string) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  );
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
}

export const countsOf = ({ steps }: PipelineResult) =>
  steps.map(({ step, parts, cached }) => `${step} ${cached}/${parts}`);
