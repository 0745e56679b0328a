import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection } from '@temporalio/client';
import { LOOPBACK } from '../../workers/server/free-port';
import { startCrosswind, startProgram, type RunOptions } from './cli';
import { describeWith, program } from './outside';
import { sparePort } from './ports';

export const describeWithTemporal = () => describeWith('temporal', program('temporal'));

/** Runs Temporal's stock command line to its end. */
export const temporal = (args: string[], options?: RunOptions) =>
  startProgram(program('temporal')!, ['--disable-config-file', ...args], options).ended;

async function connect(address: string) {
  const connection = Connection.lazy({ address, interceptors: [] });
  await connection.workflowService.describeNamespace({ namespace: 'default' });
  return new Client({ connection });
}

export type TestServer = Awaited<ReturnType<typeof startServer>>;

/** A bare dev server on loopback, with its history in memory. Start one for a test file, and a task queue for each test. */
export async function startServer(flags: string[] = []) {
  const port = await sparePort();
  const address = `${LOOPBACK}:${port}`;
  const args = ['server', 'start-dev', '--headless', '--ip', LOOPBACK, '--port', String(port), ...flags];
  const server = startProgram(program('temporal')!, args);
  await server.waitFor(/Server: /);
  let client: Client | undefined;
  while (!(client = await connect(address).catch(() => undefined))) await sleep(100);
  const { connection } = client;
  return {
    address,
    client,
    async stop() {
      await connection.close();
      await server.stop('SIGKILL');
    },
  };
}

/** `crosswind up` on free ports, once it is ready. */
export async function startUp(args: string[] = [], options?: RunOptions) {
  const [port, uiPort] = [await sparePort(), await sparePort()];
  const up = startCrosswind(['up', '--port', String(port), '--ui-port', String(uiPort), ...args], options);
  await up.waitFor(/\bready\b/);
  return { ...up, address: `${LOOPBACK}:${port}`, ui: `http://${LOOPBACK}:${uiPort}` };
}
