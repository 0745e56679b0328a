// The worker's side of a module's process.
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Duplex } from 'node:stream';
import { builtFile } from '../../base/paths';
import type { Observed } from '../commands/trace';
import type { StepSpec } from '../graph-files/graph-file';
import { splitPattern } from '../graph-files/paths';
import type { Call } from '../steps/call';
import type { LogLevel, StepContext } from '../steps/step';
import { isUrl } from '../store/pattern';
import type { FileRef, InputFile } from '../store/workspace';
import type { Module } from './bundle';
import { errorFrom, failureFrom, type FromModule, type Method, talkOn, type ToModule } from './messages';

/** What the process reads of Crosswind itself is no input of the module's. */
export const CROSSWIND_FILES = [builtFile(''), builtFile('../package.json')];

type Served = Pick<StepContext<unknown>, 'workspace' | 'log' | 'progress' | 'signal' | 'assertInSession'>;

export interface Talk {
  words: string[];
  onChannel(channel: Duplex): void;
  /** Once the process has ended. Undefined if it gave none. */
  answer(): Promise<{ value: unknown } | { error: Error } | undefined>;
  /** Adds what the worker listed for it, which no tracer saw. */
  withLent(observed: Observed): Observed;
}

export function askModule(
  {
    module,
    spec,
    call,
    data,
    codePath,
  }: { module: Module; spec: StepSpec; call: Call; data: object; codePath: string },
  { workspace, log, progress, signal, assertInSession }: Served,
): Talk {
  writeFileSync(codePath, module.code);
  const [releases, pending] = [new Map<number, () => void>(), [] as Promise<unknown>[]];
  const listed: { pattern: string; files: InputFile[] }[] = [];
  let [answer, isOver] = [undefined as Awaited<ReturnType<Talk['answer']>>, false];

  function serve(method: Method, [first, second, third]: unknown[], lend: (lent: unknown) => Promise<void>): unknown {
    if (method === 'log') return log[first as LogLevel](second as string, (third ?? undefined) as undefined);
    if (method === 'progress') return progress(String(first));
    if (method === 'assertInSession') return assertInSession();
    if (method === 'withFiles') return workspace.withFiles(first as FileRef[], lend, signal);
    if (method !== 'list') return workspace.inputs[method](first as InputFile, lend, signal);
    return workspace.inputs
      .list(first as string, second as string, signal)
      .then((files) => (listed.push({ pattern: first as string, files }), files));
  }

  return {
    words: [process.execPath, builtFile('core/engine/modules/child.js')],
    onChannel(channel) {
      const send = talkOn<FromModule, ToModule>(channel, (message) => {
        if ('release' in message) return releases.get(message.release)?.();
        if ('isAnswer' in message)
          return void (answer = message.failure ? { error: errorFrom(message.failure) } : { value: message.value });
        const { id } = message;
        const lend = (value: unknown): Promise<void> =>
          new Promise((resolve) => (isOver ? resolve() : (releases.set(id, resolve), send({ id, value }))));
        const served = (async () => serve(message.method, message.args, lend))();
        pending.push(
          served.then(
            (value) => send({ id, value }),
            (error: unknown) => send({ id, failure: failureFrom(error) }),
          ),
        );
      });
      channel.once('close', () => {
        isOver = true;
        for (const release of releases.values()) release();
      });
      send({ path: module.path, codePath, step: spec.step, use: spec.use!, place: spec.place, call, data });
    },
    answer: () => Promise.all(pending).then(() => answer),
    withLent(observed) {
      const local = listed.filter(({ pattern }) => !isUrl(pattern));
      const paths = local.flatMap(({ files }) => files.map(({ path }) => path));
      const folders = local.flatMap(({ pattern, files }) =>
        files[0].path === pattern ? [] : [splitPattern('/', pattern).start, ...files.map(({ path }) => dirname(path))],
      );
      return {
        ...observed,
        reads: [...observed.reads, ...paths.map((path) => ({ path, kind: 'content' as const }))],
        listings: [...observed.listings, ...[...new Set(folders)].map((path) => ({ path }))],
        connections: [...observed.connections, ...listed.map(({ pattern }) => pattern).filter(isUrl)],
      };
    },
  };
}
