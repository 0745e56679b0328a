import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';

export function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** In the order of PATH, the first of these programs that each of its folders has. */
export function allOnPath(names: readonly string[], env: NodeJS.ProcessEnv): string[] {
  const folders = new Set((env.PATH ?? '').split(delimiter).filter(Boolean));
  return [...folders].flatMap((folder) => names.map((name) => resolve(folder, name)).find(isProgram) ?? []);
}

export const onPath = (name: string, env: NodeJS.ProcessEnv): string | undefined => allOnPath([name], env)[0];

/** The program that a setting names, by its path or by its name on PATH. */
export function namedProgram(setting: string, env: NodeJS.ProcessEnv): string | undefined {
  const named = setting.includes('/') ? resolve(setting) : (onPath(setting, env) ?? resolve(setting));
  return isProgram(named) ? named : undefined;
}

/** What makes micromamba install packages into a new folder, from conda-forge and no other channel. */
export const condaForgeArguments = (prefix: string, packages: readonly string[]): string[] => [
  ...['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'],
  ...packages,
];

/** Quoted for `sh`, if it needs to be. */
export const shellWord = (text: string): string =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
