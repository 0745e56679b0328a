import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, fstatSync, readFileSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { MachineError } from '../../core/base/errors';
import { identify, isAlive, nameOfProcess, type ProcessId } from '../../core/base/process-id';
import { withoutSecrets } from '../../core/base/secrets';
import { completeMark, DATABASE_FILES, databaseArgument } from './database-file';
import { LOOPBACK } from './free-port';
import { isListening } from './listening';
import type { ServerFolder, ServerRecord } from './server-folder';

const START_LIMIT_MS = 90_000;

// With a write-ahead log, a kill loses nothing, and a power cut only the last moments.
const PRAGMAS = ['journal_mode=WAL', 'synchronous=NORMAL'];

const DYNAMIC_CONFIG = {
  'frontend.enableServerVersionCheck': false,
  // One machine needs no partitions, and forwarding between them delays tasks.
  'matching.numTaskqueueReadPartitions': 1,
  'matching.numTaskqueueWritePartitions': 1,
  'history.transferProcessorMaxPollRPS': 1000,
  // A timer may be put off this long, by default a second, and a run's details wait for one. Less costs CPU time.
  'history.timerProcessorMaxTimeShift': '500ms',
  // Ended workflows stay in this cache too, which by default holds 128,000: the server would grow for years.
  'history.hostLevelCacheMaxSize': 128,
  // A changed retention must be in force before the first run ends.
  'system.namespaceCacheRefreshInterval': '500ms',
  // The housekeeping of a cluster, which would cost every start its time.
  'worker.taskQueueScannerEnabled': false,
  'worker.historyScannerEnabled': false,
};

export interface Launch {
  binary: string;
  port: number;
  uiPort?: number;
  namespace: string;
}

function argumentsOf({ port, uiPort, namespace }: Launch, database: string): string[] {
  return [
    ...['server', 'start-dev', '--ip', LOOPBACK, '--port', String(port), '--db-filename', database],
    ...(uiPort ? ['--ui-port', String(uiPort)] : ['--headless']),
    ...(namespace === 'default' ? [] : ['--namespace', namespace]),
    ...['--log-level', 'error'],
    ...PRAGMAS.flatMap((pragma) => ['--sqlite-pragma', pragma]),
    ...Object.entries(DYNAMIC_CONFIG).flatMap(([key, value]) => [
      '--dynamic-config-value',
      `${key}=${JSON.stringify(value)}`,
    ]),
  ];
}

/** The server makes its tables only if the file is absent, so one that a kill cut short would never work. */
function dropUnfinishedDatabase(folder: ServerFolder): void {
  if (existsSync(completeMark(folder)) && existsSync(folder.database)) return;
  for (const ending of ['.complete', ...DATABASE_FILES]) rmSync(folder.database + ending, { force: true });
}

/** Starts Temporal's dev server, which outlives this process. Call it while holding the folder's lock. */
export function spawnServer(
  folder: ServerFolder,
  launch: Launch,
  remember: (server: ServerRecord) => void,
): ServerRecord {
  dropUnfinishedDatabase(folder);
  // A client's settings and keys are not for the server.
  const inherited = Object.entries(withoutSecrets()).filter(([name]) => !name.startsWith('TEMPORAL_'));
  const env = { ...Object.fromEntries(inherited), TEMPORAL_VERSION_CHECK_DISABLED: 'true' };
  const log = openSync(folder.log, 'w');
  const command = [launch.binary, ...argumentsOf(launch, databaseArgument(folder))];
  // The shell becomes the server only when told to, so there is never a server that is not on record.
  const gate = ['-c', 'read go && exec "$@"', 'sh', ...command];
  const child = spawn('/bin/sh', gate, { cwd: folder.path, env, detached: true, stdio: ['pipe', log, log] });
  closeSync(log);
  child.on('error', () => undefined).unref();
  child.stdin?.on('error', () => undefined);
  const started = child.pid && identify(child.pid);
  if (!started) throw new MachineError("Temporal's server can't be started: /bin/sh did not run.", '');
  const server = { process: started, port: launch.port, uiPort: launch.uiPort };
  try {
    remember(server);
    child.stdin?.write('\n');
  } finally {
    child.stdin?.end();
  }
  return server;
}

const textOf = (file: string): string => (existsSync(file) ? readFileSync(file, 'utf8') : '');

/** Whether the server came up. False if it died first. */
export async function cameUp(folder: ServerFolder, server: ServerRecord, signal?: AbortSignal): Promise<boolean> {
  for (const limit = Date.now() + START_LIMIT_MS; Date.now() < limit; await sleep(20, undefined, { signal })) {
    if (!isAlive(server.process)) return false;
    if (textOf(completeMark(folder)) === nameOfProcess(server.process)) return true;
    // The server takes calls up to a second before it says so, which it spends on a checksum of its own program.
    // Its UI comes last. A port that is merely open could be another program's.
    const takesCalls = !server.uiPort && isListening(server.process.pid, server.port);
    if (!takesCalls && !/Server: +\S+:\d+/.test(textOf(folder.log))) continue;
    writeFileSync(completeMark(folder), nameOfProcess(server.process));
    return true;
  }
  throw new MachineError(`Temporal's server did not start within ${START_LIMIT_MS / 1000} s.`, `See ${folder.log}.`);
}

/** The log of a server that has run for months may be long. */
export function endOfLog({ log }: ServerFolder): string {
  if (!existsSync(log)) return '';
  const file = openSync(log, 'r');
  try {
    const { size } = fstatSync(file);
    const end = Buffer.alloc(Math.min(size, 2 ** 16));
    return end.toString('utf8', 0, readSync(file, end, { position: size - end.length }));
  } finally {
    closeSync(file);
  }
}

/** Why the server last died, as far as its log says. */
export function lastWords(folder: ServerFolder): string {
  const lines = endOfLog(folder).split('\n');
  return (lines.findLast((line) => /^(error|panic|fatal|sh)\b/i.test(line)) ?? 'it was killed').slice(0, 400);
}

/** Its orderly shutdown takes seconds and saves nothing that is not in the database already. */
export async function killServer(server: ProcessId): Promise<void> {
  try {
    if (isAlive(server)) process.kill(server.pid, 'SIGKILL');
  } catch {
    return;
  }
  for (const limit = Date.now() + 5000; isAlive(server) && Date.now() < limit;) await sleep(2);
}
