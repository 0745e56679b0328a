// The process of a module: it loads the module, asks it one thing and ends.
import { mkdtempSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { inspect } from 'node:util';
import { compileFunction } from 'node:vm';
import { InputError, MachineError, messageOf } from '../../base/errors';
import { builtFile } from '../../base/paths';
import type { Exec } from '../commands/exec';
import { callStep } from '../steps/call';
import { defineStep } from '../steps/define-step';
import { loggerOver } from '../steps/logger';
import { simpleStep } from '../steps/simple-step';
import type { SomeStep, StepContext } from '../steps/step';
import { endWhenIdle } from './last-work';
import { errorFrom, failureFrom, type FromModule, type Method, type Order, talkOn, type ToModule } from './messages';

const CHANNEL = 4;

/** The package `crosswind`, which need not be installed beside the module. Its larger parts load only if they are used. */
function crosswind(load: NodeJS.Require): object {
  const lazily = (name: string): PropertyDescriptor => ({
    enumerable: true,
    get: () => (load(builtFile('index.js')) as Record<string, unknown>)[name],
  });
  const larger = ['CrosswindPlugin', 'openPredictor', 'startTraining', 'followTraining'].map(
    (name) => [name, lazily(name)] as const,
  );
  return Object.defineProperties({ defineStep, simpleStep, InputError, MachineError }, Object.fromEntries(larger));
}

function evaluate({ codePath, path }: Order): unknown {
  const [module, theirs] = [{ exports: {} }, createRequire(path)];
  const load = (name: string): unknown =>
    name === 'crosswind' ? crosswind(theirs) : theirs(name === 'crosswind/model' ? builtFile('model.mjs') : name);
  try {
    const run = compileFunction(
      readFileSync(codePath, 'utf8'),
      ['module', 'exports', 'require', '__filename', '__dirname'],
      { filename: path },
    );
    Reflect.apply(run, module.exports, [module, module.exports, Object.assign(load, theirs), path, dirname(path)]);
    return module.exports;
  } catch (error) {
    throw new InputError(
      `This module failed as it was loaded: ${messageOf(error).split('\n')[0]}.`,
      'Mend it, or install what it imports.',
      { file: path },
    );
  }
}

const isStep = (value: unknown): value is SomeStep<never> =>
  typeof (value as SomeStep<never> | undefined)?.finish === 'function';

/** The export of the step's name, else the default one, else the only step. A function counts as a `simpleStep`. */
function stepIn(exported: unknown, { step, use, place }: Order): SomeStep<never> {
  const all = exported as Record<string, unknown>;
  const steps = Object.values(all ?? {}).filter(isStep);
  const named = all && Object.hasOwn(all, step) ? all[step] : undefined;
  const found = [named, all?.default, exported, steps.length === 1 && steps[0]].find(
    (each) => isStep(each) || typeof each === 'function',
  );
  if (found) return isStep(found) ? found : simpleStep(step, found as () => unknown);
  throw new InputError(
    `${use} exports no step for ${step}.`,
    `Export one as the default, or under the name ${step}.`,
    place,
  );
}

const channel = new Socket({ fd: CHANNEL });
const replies = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
const send = talkOn<ToModule, FromModule>(channel, (message) => {
  if (!('id' in message)) void obey(message);
  else if (message.failure) replies.get(message.id)?.reject(errorFrom(message.failure));
  else replies.get(message.id)?.resolve(message.value);
});
const reply = (id: number): Promise<unknown> => new Promise((resolve, reject) => replies.set(id, { resolve, reject }));

let requests = 0;
function request(method: Method, ...args: unknown[]): Promise<unknown> {
  send({ id: ++requests, method, args });
  return reply(requests);
}

const borrow =
  (method: Method) =>
  async (wanted: unknown, use: (lent: unknown) => Promise<unknown>): Promise<unknown> => {
    const [lent, id] = [request(method, wanted), requests];
    const path = await lent;
    try {
      return await use(path);
    } finally {
      send({ release: id });
      await reply(id);
    }
  };

/** A module may log anything, and that is no reason for it to fail. */
function asJson(fields: unknown): unknown {
  try {
    return JSON.parse(
      JSON.stringify(fields ?? null, (_, value: unknown) => (value instanceof Error ? value.message : value)),
    );
  } catch {
    return { fields: inspect(fields) };
  }
}

function contextOf({ data }: Order): StepContext<never> {
  const stop = new AbortController();
  process.once('SIGTERM', () => stop.abort(new Error('The step was told to stop.')));
  const exec: Exec = async (...input) =>
    (await import('../commands/exec')).exec(
      { signal: stop.signal, print: (chunk) => process.stderr.write(chunk) },
      ...input,
    );
  const list = (pattern: string, option: string): Promise<unknown> =>
    request('list', /^(~|\w+:\/\/)/.test(pattern) ? pattern : resolve(pattern), option);
  return {
    ...data,
    signal: stop.signal,
    exec,
    log: loggerOver((level, message, fields) => void request('log', level, String(message), asJson(fields))),
    progress: (text: string) => void request('progress', text),
    assertInSession: () => request('assertInSession'),
    workspace: {
      inputs: { list, withFile: borrow('withFile'), withStart: borrow('withStart') },
      withFiles: borrow('withFiles'),
      withScratch: (use: (folder: string) => unknown) => use(mkdtempSync(join(tmpdir(), 'scratch-'))),
    },
  } as unknown as StepContext<never>;
}

function fail(error: unknown): void {
  if (!(error instanceof InputError)) console.error(error);
  send({ isAnswer: true, failure: failureFrom(error) });
  channel.end(() => process.exit(1));
}

async function obey(order: Order): Promise<void> {
  process.on('uncaughtException', fail);
  try {
    send({ isAnswer: true, value: await callStep(stepIn(evaluate(order), order), contextOf(order), order.call) });
    channel.write('', () => {
      channel.unref();
      endWhenIdle(process.env.OUT, fail);
    });
  } catch (error) {
    fail(error);
  }
}
