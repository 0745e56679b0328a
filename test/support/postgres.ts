import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { program } from './outside';
import { sparePort } from './ports';

const DEBIAN = '/usr/lib/postgresql';
const initdb = [
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN) : []).map((version) => join(DEBIAN, version, 'bin/initdb')),
  program('initdb'),
].find((path) => path && existsSync(path));

/** The folder of PostgreSQL's programs. */
export const POSTGRES = initdb && dirname(initdb);

/** A new, empty PostgreSQL on loopback. */
export async function startPostgres() {
  // It refuses to run as root, and its own user can't enter the tests' scratch folder.
  const idOf = (flag: string) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid?.() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  const folder = mkdtempSync(join(tmpdir(), 'crosswind-postgres-'));
  if (user) chownSync(folder, user.uid, user.gid);
  // The developer's own PG settings could point at another server.
  const env = { PATH: process.env.PATH, LC_ALL: 'C', PGCLIENTENCODING: 'UTF8' };
  const options = { ...user, cwd: folder, env };
  execFileSync(initdb!, ['-D', folder, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);

  const port = String(await sparePort());
  const server = spawn(
    join(POSTGRES!, 'postgres'),
    ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', '', '-F'],
    options,
  );
  const ended = once(server, 'close').finally(() => rmSync(folder, { recursive: true, force: true }));
  let log = '';
  await new Promise<void>((resolve, reject) => {
    server.stderr.on('data', (text) => (log += text).includes('ready to accept connections') && resolve());
    ended.then(() => reject(new Error(`PostgreSQL ended:\n${log}`)), reject);
  });
  const urlOf = (database = 'postgres') => `postgresql://test@127.0.0.1:${port}/${database}`;
  const psql = ['-XAtq', '-v', 'ON_ERROR_STOP=1'];
  return {
    urlOf,
    run: (input: string, database?: string) =>
      execFileSync(join(POSTGRES!, 'psql'), [...psql, urlOf(database)], { input, env, encoding: 'utf8' }),
    async stop() {
      server.kill('SIGINT');
      await ended;
    },
  };
}
