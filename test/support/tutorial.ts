import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { MAIN, type Running, type RunOptions, startCrosswind, startProgram } from './cli';
import { ROOT, scratch } from './folders';
import { sparePort } from './ports';
import { startUp } from './server';

/** For PATH: a folder in which `crosswind` is the built command line. */
export function folderWithCrosswind() {
  const bin = scratch({ crosswind: `#!/bin/sh\nexec '${process.execPath}' '${MAIN}' "$@"\n` });
  chmodSync(join(bin, 'crosswind'), 0o755);
  return bin;
}

/** The last line of a block, if that is a command which stays up. */
const SERVER = /^crosswind (up|serve)\b.*\n(?![^])/m;

async function startServing(options: RunOptions) {
  const server = startCrosswind(['serve', '--port', String(await sparePort())], options);
  await server.waitFor(/\bready\b/);
  return server;
}

/**
 * Follows a page of the manual. Each `sh` block must succeed, and a `text` block after it must be among what it prints.
 * A `yaml` block is saved under the name in its first line. `up` and `serve` keep running, on free ports.
 */
export async function followTutorial(
  page: string,
  { cwd = scratch(), env = {} as Record<string, string>, edit = (script: string) => script } = {},
) {
  const PATH = [folderWithCrosswind(), env.PATH, join(ROOT, '.tools/bin'), process.env.PATH].filter(Boolean);
  const options = { cwd, env: { ...env, PATH: PATH.join(delimiter) } };
  const blocks = [...readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w*)\n([^]*?)^```$/gm)];
  const servers: Pick<Running, 'stop'>[] = [];
  let printed = '';
  try {
    for (const [, kind, text] of blocks) {
      expect(['sh', 'text', 'yaml']).toContain(kind);
      if (kind === 'text') expect(printed).toContain(text);
      if (kind === 'yaml') writeFileSync(join(cwd, /^# (\S+)/.exec(text)![1]), text);
      if (kind !== 'sh') continue;
      const ended = await startProgram('sh', ['-ec', edit(text.replace(SERVER, ''))], options).ended;
      if (ended.status !== 0) throw new Error(`In ${page}, this failed:\n${text}\n${ended.stderr}`);
      printed = ended.stdout;
      const server = SERVER.exec(text)?.[1];
      if (server) servers.push(await (server === 'up' ? startUp([], options) : startServing(options)));
    }
  } finally {
    await Promise.all(servers.map((server) => server.stop()));
  }
  return { cwd, blocks: blocks.length, printed };
}
