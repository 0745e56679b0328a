import { chmodSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { MAIN, startProgram } from './cli';
import { ROOT, scratch } from './folders';
import { startUp } from './server';

/** For PATH: a folder in which `crosswind` is the built command line. */
export function folderWithCrosswind() {
  const bin = scratch({ crosswind: `#!/bin/sh\nexec '${process.execPath}' '${MAIN}' "$@"\n` });
  chmodSync(join(bin, 'crosswind'), 0o755);
  return bin;
}

/**
 * Follows a page of the manual in an empty folder. Each `sh` block must succeed, and a `text` block after it must be
 * among what it prints. A block that is just `crosswind up` keeps running, on free ports.
 */
export async function followTutorial(
  page: string,
  { cwd = scratch(), env = {}, edit = (script: string) => script } = {},
) {
  const bin = folderWithCrosswind();
  const options = { cwd, env: { ...env, PATH: [bin, join(ROOT, '.tools/bin'), process.env.PATH].join(delimiter) } };
  const blocks = [...readFileSync(join(ROOT, 'docs', page), 'utf8').matchAll(/^```(sh|text)\n([^]*?)^```$/gm)];
  let up: Awaited<ReturnType<typeof startUp>> | undefined;
  let printed = '';
  try {
    for (const [, kind, text] of blocks) {
      if (kind === 'text') expect(printed).toContain(text);
      else if (text === 'crosswind up\n') up = await startUp([], options);
      else {
        const ended = await startProgram('sh', ['-ec', edit(text)], options).ended;
        expect({ text, ...ended }).toMatchObject({ status: 0 });
        printed = ended.stdout;
      }
    }
  } finally {
    await up?.stop();
  }
  return { cwd, blocks: blocks.length };
}
