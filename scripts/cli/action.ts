import type { Command } from 'commander';
import { InputError } from '../../core/base/errors';
import type { Workspace, StorageOptions } from '../../core/engine/store/workspace';
import type { Resources } from '../../core/engine/threads/job';
import type { TrainOptions } from '../../core/pipeline/options/options';
import { loadConfig, type Config } from '../config/config';
import { settingsOfFlags, type Settings } from '../config/settings';
import { interrupt } from './lifetime';
import { printJson } from './output';

/** What every command is given. */
export interface Invocation<Flags = unknown> {
  /** By camel-case name. A flag that was not given is absent. */
  flags: Flags;
  /** The arguments that are no flags. */
  args: string[];
  json: boolean;
  /** Aborts on Ctrl-C. */
  signal: AbortSignal;
  /** The workspace as the user named it. */
  location: string;
  /** Opens the workspace, and creates it if need be. */
  workspace(): Promise<Workspace>;
  /** For a command that only reads: creates nothing. */
  existingWorkspace(): Promise<Workspace | undefined>;
  /** How to reach files in buckets, for work without that workspace. */
  storage(): Promise<StorageOptions>;
  config(): Promise<Config>;
  /** This machine's settings: the flags', over temporal.yaml's. */
  settings(): Promise<Settings>;
  resources(): Promise<Resources>;
  /** The run options of the flags, over those of the pipeline that they mean. No defaults are filled in. */
  pipeline(): Promise<TrainOptions>;
  /** Prints the command's result, once: `value` with `--json`, and otherwise the text. */
  print(value: unknown, text: () => string): void;
}

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

function invocationOf<Flags>(command: Command): Invocation<Flags> {
  const globals = command.optsWithGlobals<{ workspace?: string; json?: boolean; config?: string }>();
  const { workspace: location = '.crosswind', json = false } = globals;
  if (!location) throw new InputError('--workspace is empty.', 'Give a folder, or leave it out.');
  const flags = command.optsWithGlobals();
  const given = settingsOfFlags(flags);
  const config = once(() => loadConfig(globals.config));
  const settings = async (): Promise<Settings> => ({ ...(await config()).settings, ...given });
  const storage = async (): Promise<StorageOptions> => {
    const { cacheDir, cacheSize, inputRoots } = await settings();
    // Roots confine what runs may read. They don't bind someone who reads files at their own prompt.
    const takesWork = command.options.some((option) => option.attributeName() === 'inputRoots');
    return { cacheDir, cacheBytes: cacheSize, inputRoots: takesWork ? inputRoots : undefined };
  };
  return {
    flags: flags as Flags,
    args: command.args,
    json,
    signal: interrupt,
    location,
    workspace: once(async () =>
      (await import('../../core/engine/workspace/open')).openWorkspace(location, await storage()),
    ),
    existingWorkspace: async () =>
      (await import('../../core/engine/workspace/open')).findWorkspace(location, await storage()),
    storage,
    config,
    settings,
    async resources() {
      const { threads, memory } = await settings();
      return (await import('../../workers/resources')).resourcesOf({ threads, memory });
    },
    async pipeline() {
      const { givenOptions } = await import('./option-flags');
      return (await import('../config/choose-pipeline')).choosePipeline(givenOptions(flags), await config());
    },
    print: (value, text) => (json ? printJson(value) : void process.stdout.write(`${text().trimEnd()}\n`)),
  };
}

/** Makes a commander action of `run`. Throw an InputError for status 2, and anything else for status 1. */
export function action<Flags>(run: (cli: Invocation<Flags>) => Promise<void>): (this: Command) => Promise<void> {
  return function () {
    return run(invocationOf(this));
  };
}
