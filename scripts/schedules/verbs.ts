import type { ScheduleHandle } from '@temporalio/client';
import type { Server } from '../server/with-server';
import { describeSchedule } from './ours';

interface Verb {
  summary: string;
  done: string;
  /** @param where Who acts, for the schedule's note: `in the console`. */
  act(handle: ScheduleHandle, where: string): Promise<void>;
}

/** What a person can do to a schedule, by command or in the console. */
export const VERBS: Record<string, Verb> = {
  pause: {
    summary: 'stop firing, until resumed',
    done: 'paused',
    act: (handle, where) => handle.pause(`Paused ${where}.`),
  },
  resume: { summary: 'fire again', done: 'resumed', act: (handle, where) => handle.unpause(`Resumed ${where}.`) },
  trigger: {
    summary: 'run now, or after the run under way',
    done: 'triggered',
    act: (handle) => handle.trigger('BUFFER_ONE'),
  },
  delete: { summary: 'remove a schedule, until the next apply', done: 'deleted', act: (handle) => handle.delete() },
};

export async function actOnSchedule(server: Server, id: string, verb: string, where: string): Promise<void> {
  await VERBS[verb].act(server.client.schedule.getHandle(id), where);
  // An embedded server is killed next. With the change half applied, the next command would wait out a timeout.
  await describeSchedule(server, id);
}
