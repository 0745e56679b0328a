// What a sentinel runs once its command was killed.
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, processNamed } from '../../core/base/process-id';
import { leaveServer } from './sentinel';

async function reap([folder, command, server]: string[]): Promise<void> {
  // A dying process closes its pipes a moment before it is gone.
  while (isAlive(processNamed(command))) await sleep(20);
  await leaveServer(folder, server ? processNamed(server) : undefined);
}

void reap(process.argv.slice(2));
