import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { commandFor, loaderIn, removeLink } from '../../workers/server/quick-start';
import { ServerFolder } from '../../workers/server/server-folder';
import { scratch } from '../support/folders';
import { describeWith } from '../support/outside';

describeWith('Linux', process.platform === 'linux')('starting a large program', () => {
  // Node itself is such a program.
  test('goes through its loader, under the name temporal, and leaves nothing behind', () => {
    const folder = new ServerFolder(scratch());
    commandFor(process.execPath, folder);
    const [first, ...words] = commandFor(process.execPath, folder);
    const script = `process.stdout.write(require('node:fs').readlinkSync('/proc/self/exe'))`;
    expect(basename(first)).toBe('temporal');
    expect(basename(String(execFileSync(first, [...words, '-e', script])))).toMatch(/^ld/);
    removeLink(folder);
    expect(readdirSync(folder.path)).toEqual([]);
  });

  test('finds no loader in a file that is cut off before it', () => {
    const head = readFileSync('/bin/sh').subarray(0, 4096);
    const end = head.indexOf(loaderIn(head)!) + loaderIn(head)!.length;
    for (let length = 0; length <= end; length++) expect(loaderIn(head.subarray(0, length))).toBeUndefined();
  });
});

test('a script, a small program and a missing one are started as they are', () => {
  const script = join(scratch({ temporal: `#!/bin/sh\n${' '.repeat(2 ** 26)}` }), 'temporal');
  for (const program of [script, '/bin/sh', '/nowhere'])
    expect(commandFor(program, new ServerFolder(scratch()))).toEqual([program]);
});
