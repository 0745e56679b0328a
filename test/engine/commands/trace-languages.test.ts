import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { namesIn } from '../../../core/engine/commands/trace';
import { scratch } from '../../support/folders';
import { describeWith, program } from '../../support/outside';
import { watch } from './watching';

const withStrace = (what: string, path?: string) => describeWith(`strace or ${what}`, program('strace') && path);
const PYTHON = program('python3');

withStrace('Python', PYTHON)('Python', () => {
  const MODULES = {
    'rates.py': '',
    'other.py': '',
    'pack/__init__.py': '',
    'pack/sub.py': '',
    'lib/m.py': '',
    'in/a': '',
  };
  const HERE = 'import os, pathlib, rates; here = os.path.dirname(os.path.abspath(__file__))';
  const run = (code: string, command = '"$PYTHON" main.py') =>
    watch(command, scratch({ ...MODULES, 'main.py': code }), { PYTHON });

  /** Which of these new files would make the command run again. */
  async function noticed(code: string, command: string | undefined, files: string[]) {
    const { listings } = (await run(code, command)).whole;
    const names = async () => JSON.stringify(await Promise.all(listings.map(namesIn)));
    const found = [];
    for (const file of files) {
      const [before, path] = [await names(), join(listings[0].path, file)];
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, '');
      if ((await names()) !== before) found.push(file);
    }
    return found;
  }

  test('a script, its modules and its data are read, and nothing is written', async () => {
    const { reads, writes, connections, unseen } = await run('import rates, pack.sub, json; open("in/a").read()');
    expect(reads).toEqual(expect.arrayContaining(['main.py', 'rates.py', 'pack/__init__.py', 'pack/sub.py', 'in/a']));
    expect(reads.filter((path) => /other|pycache|json/.test(path))).toEqual([]);
    expect([writes, connections, unseen]).toEqual([{}, [], undefined]);
  });

  const NEW = ['notes.txt', 'out/x', 'unrelated.py', 'csv.py', 'json/__init__.py', 'settings.py'];
  test.each([undefined, '"$PYTHON" -c "$(cat main.py)"', '"$PYTHON" - < main.py'])(
    'only a module that shadows an import counts (%s)',
    async (command) =>
      expect(await noticed('import rates, other, csv, json', command, NEW)).toEqual(['csv.py', 'json/__init__.py']),
  );

  test.each([
    ['try: import settings\nexcept ImportError: pass', undefined],
    ['import pack\ntry: import settings\nexcept ImportError: import pack.sub', undefined],
    ['try: import settings\nexcept ImportError: import rates', undefined],
    ['try: import settings\nexcept ImportError: import csv', '"$PYTHON" -m main'],
    ['', `"$PYTHON" - <<END\ntry: import rates, settings\nexcept ImportError: pass\nEND`],
  ])('a module counts that an import sought in vain: %j', async (code, command) =>
    expect(await noticed(code, command, ['unrelated.py', 'settings.py'])).toEqual(['settings.py']),
  );

  test("the library's own failed imports don't make every module count, but one by a computed name does", async () => {
    expect(await noticed('import pathlib, subprocess, copy', undefined, ['unrelated.py'])).toEqual([]);
    const computed = 'import importlib.util; importlib.util.find_spec("un" + "related")';
    expect(await noticed(computed, undefined, ['unrelated.py'])).toEqual(['unrelated.py']);
  });

  test("a thread's imports count too", async () => {
    const code = 'import threading; threading.Thread(target=lambda: __import__("csv")).start()';
    expect(await noticed(code, undefined, NEW)).toEqual(['csv.py']);
  });

  test('packages and other folders on sys.path count only for modules', async () => {
    const { listings } = await run(
      'import sys; sys.path.insert(0, "lib"); import m, pack.sub, json',
      'PYTHONPATH=in "$PYTHON" -B main.py',
    );
    expect(listings).toMatchObject(
      Object.fromEntries(['lib', 'pack', 'in'].map((name) => [name, expect.arrayContaining(['m', 'json'])])),
    );
  });

  test.each([
    ['import os; os.listdir(".")', '.'],
    ['import glob; glob.glob("*.csv"); import json', '.'],
    [`${HERE}; os.listdir(here); import json`, '.'],
    [`${HERE}; os.path.isdir(here); os.listdir(here)`, '.'],
    [`${HERE}; os.path.isdir(here); os.listdir(here); import json`, '.'],
    [`${HERE}; list(pathlib.Path(here).glob("*.csv")); import other`, '.'],
    [`${HERE}; import pack.sub; os.path.isdir(here + "/pack"); os.listdir(here + "/pack"); import json`, 'pack'],
    [`${HERE}; [os.path.isdir("in") for _ in "abc"]; os.listdir("in"); import json`, 'in'],
    ['import pkgutil, pack; [__import__("pack." + m.name) for m in pkgutil.iter_modules(pack.__path__)]', 'pack'],
  ])("the script's own listing is seen: %s", async (code, folder) =>
    expect((await run(code)).listings[folder]).toBe('all'),
  );

  test('a virtual environment in the project counts for the files that were used', async () => {
    const cwd = scratch();
    execFileSync(PYTHON!, ['-m', 'venv', '--without-pip', '.venv'], { cwd });
    execFileSync('sh', ['-c', 'cd .venv/lib/*/site-packages; touch used.py unused.py'], { cwd });
    const { reads, listings } = await watch('.venv/bin/python -c "import used"', cwd);
    expect(reads.filter((path) => path.includes('used'))).toEqual([expect.stringMatching(/site-packages\/used.py$/)]);
    expect(Object.keys(listings)).toContainEqual(expect.stringMatching(/site-packages$/));
  });
});

withStrace('R', program('Rscript'))('R', () =>
  test('its script, what that sources, and its data', async () => {
    const code = 'source("lib.R"); x <- read.csv("a.csv"); f <- list.files("in"); write.csv(x, "b.csv")';
    const cwd = scratch({ 'main.R': code, 'lib.R': '', 'a.csv': 'x\n1\n', 'in/a': '' });
    const { reads, ...rest } = await watch(`${program('Rscript')} main.R`, cwd);
    expect(reads).toEqual(expect.arrayContaining(['.Rprofile', 'a.csv', 'lib.R', 'main.R']));
    expect(reads.filter((path) => /\/(lib|bin)\//.test(path))).toEqual([]);
    expect([rest.listings, rest.writes, rest.connections]).toEqual([{ in: 'all' }, { 'b.csv': 'created' }, []]);
  }),
);

withStrace('Node', process.execPath)('Node', () =>
  test('its modules, and what its threads read', async () => {
    const code = `import fs from 'node:fs/promises'; import 'dep'; import './link.mjs';
      process.chdir('in'); await fs.readdir('.'); await fs.writeFile('b', await fs.readFile('a'));`;
    const cwd = scratch({ 'main.mjs': code, 'real.mjs': '', 'node_modules/dep/index.js': '', 'in/a': '' });
    symlinkSync('real.mjs', join(cwd, 'link.mjs'));
    const { reads, ...rest } = await watch('"$NODE" main.mjs', cwd, { NODE: process.execPath, UV_USE_IO_URING: '1' });
    expect(reads).toEqual(
      expect.arrayContaining(['in/a', 'link.mjs', 'main.mjs', 'node_modules/dep/index.js', 'real.mjs']),
    );
    expect([rest.listings, rest.writes, rest.unseen]).toEqual([{ in: 'all' }, { 'in/b': 'created' }, undefined]);
  }),
);

// Each changes folder in one thread and reads in another, with no library that could be intercepted.
const STATIC = {
  'main.c': `#include <dirent.h>
    #include <pthread.h>
    #include <stdio.h>
    #include <unistd.h>
    void *work(void *_) { fopen("a", "r"); readdir(opendir(".")); fopen("t", "w"); rename("t", "b"); execl("/bin/cat", "cat", "c", NULL); }
    int main() { pthread_t thread; chdir("in"); pthread_create(&thread, NULL, work, NULL); pause(); }`,
  'main.go': `package main
    import ("os"; "syscall"; "time")
    func work() { os.ReadFile("a"); os.ReadDir("."); os.WriteFile("t", nil, 0644); os.Rename("t", "b"); syscall.Exec("/bin/cat", []string{"cat", "c"}, nil) }
    func main() { os.Chdir("in"); go work(); time.Sleep(time.Minute) }`,
};

async function expectStatic(compiler: string, words: string[]) {
  const cwd = scratch({ ...STATIC, 'in/a': '', 'in/c': '' });
  execFileSync(compiler, words, {
    cwd,
    env: { ...process.env, CGO_ENABLED: '0', GOTOOLCHAIN: 'local' },
    stdio: 'pipe',
  });
  const { reads, listings, writes, unseen } = await watch('./main', cwd);
  expect(reads.filter((path) => path !== 'in/b')).toEqual(['in/', 'in/a', 'in/c', 'main']);
  expect([listings, writes, unseen]).toEqual([{ in: 'all' }, { 'in/b': 'created' }, undefined]);
}

withStrace('cc', program('cc'))('a static program', () => {
  test('in C', () => expectStatic(program('cc')!, ['-static', '-pthread', '-o', 'main', 'main.c']));
  // Go is too large to install for one test.
  (program('go') ? test : test.skip)('in Go', () => expectStatic(program('go')!, ['build', '-o', 'main', 'main.go']));
});
