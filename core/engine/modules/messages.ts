// What a worker and a module's process say to each other, as lines of JSON.
import { createInterface } from 'node:readline';
import type { Duplex } from 'node:stream';
import { codeOf, messageOf, nameOf, type Place } from '../../base/errors';
import type { Call } from '../steps/call';

/** The first message. */
export interface Order {
  /** Where the module is, and where its bundle. */
  path: string;
  codePath: string;
  /** For messages: the step's name, its `use` and its place. */
  step: string;
  use: string;
  place: Place;
  call: Call;
  /** The fields of its context that are data. */
  data: object;
}

export interface Failure {
  name?: string;
  code?: string;
  message: string;
}

/** The members of a context that the worker serves. Those that lend something hold it until a `release`. */
export type Method = 'log' | 'progress' | 'assertInSession' | 'list' | 'withFile' | 'withStart' | 'withFiles';

export type FromModule =
  | { id: number; method: Method; args: unknown[] }
  | { release: number }
  | { value?: unknown; failure?: Failure; isAnswer: true };
export type ToModule = Order | { id: number; value?: unknown; failure?: Failure };

export const failureFrom = (error: unknown): Failure => ({
  name: nameOf(error),
  code: codeOf(error),
  message: messageOf(error),
});
export const errorFrom = ({ message, name = 'Error', code }: Failure): Error =>
  Object.assign(new Error(message), { name, code });

/** Listens on a channel, and gives the way to send on it. */
export function talkOn<In, Out>(channel: Duplex, hear: (message: In) => void): (message: Out) => void {
  // The other side may die at any moment, and that shows in its exit.
  channel.on('error', () => undefined);
  createInterface({ input: channel })
    .on('error', () => undefined)
    .on('line', (line) => {
      let message: In;
      try {
        message = JSON.parse(line) as In;
      } catch {
        return;
      }
      hear(message);
    });
  return (message) => void channel.write(`${JSON.stringify(message)}\n`);
}
