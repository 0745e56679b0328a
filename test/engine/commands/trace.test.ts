import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fsPath, namesIn } from '../../../core/engine/commands/trace';
import { searchForTracer } from '../../../core/engine/commands/find-tracer';
import { Observer } from '../../../core/engine/commands/trace/observer';
import { Places } from '../../../core/engine/commands/trace/places';
import { scratch } from '../../support/folders';
import { describeWith, program } from '../../support/outside';
import { briefly, start, watch } from './watching';

const describeTraced = describeWith('strace', program('strace'));
const NODE = { NODE: process.execPath };

function project(setUp = ':') {
  const cwd = scratch({ a: '1', b: '2', 'v1/x': '3', 'deep/v2/x': '4', 'deep/y': '5' });
  execFileSync('bash', ['-ec', setUp], { cwd });
  return cwd;
}

describeTraced('files', () => {
  test.each([
    ['cat a > "$OUT/x"; test -e gone || test -s b; test -d v1', ['a', 'b', 'gone', 'v1/']],
    ['cd deep; (cd v2; cat x); cat y ../a', ['a', 'deep/', 'deep/v2/', 'deep/v2/x', 'deep/y']],
    ['echo 1 > a; cat a; mkdir new; echo 1 >> new/x; cat new/x; ! test -e new/y', []],
    ['cat a; echo 1 > a; echo 1 >> b; cat b', ['a', 'b']],
    ['ln -s "$PWD/v1" "$TMPDIR/link"; cat "$TMPDIR/link/x"; rm "$TMPDIR/link"', ['v1/', 'v1/x']],
    ['cat /proc/self/cwd/a /etc/passwd /dev/null; ! test -e ~/.no-such-file', ['a']],
    [
      'for i in 1 2 3 4 5 6 7 8 9; do (cd v1; /bin/true; test -e x) & (cd deep; test -e y) & done; wait',
      ['deep/', 'deep/y', 'v1/', 'v1/x'],
    ],
  ])('%s reads %j', async (script, reads) => {
    const seen = await watch(script, project());
    expect([seen.reads, seen.unseen]).toEqual([reads, undefined]);
  });

  test.each([
    ['cat latest/x', ['latest/x']],
    ['cat latest/../y', ['deep/y', 'latest/']],
    ['cd -P latest; /bin/cat x', expect.arrayContaining(['latest/x'])],
    ['cat "$(realpath latest)/x"', expect.arrayContaining(['latest/x'])],
    ['cat system', ['system']],
    ['! cat loop', ['loop']],
  ])('through links, %s reads %j', async (script, reads) => {
    const cwd = project('ln -s deep/v2 latest; ln -s /etc/passwd system; ln -s loop loop');
    expect((await watch(script, cwd)).reads).toEqual(reads);
  });

  test.each([
    [
      'echo 1 > new; echo 1 > a; echo 1 >> b; echo 1 >> log',
      { new: 'created', a: 'created', b: 'appended', log: 'appended' },
    ],
    ['chmod +x a; truncate -s 0 b; sleep 0.05; touch new', { a: 'touched', b: 'changed', new: 'created' }],
    ['rm a; rm -r v1; rm -f gone', { a: 'removed', v1: 'removed', 'v1/x': 'removed' }],
    ['sed -i s/1/2/ a; mv b c', { a: 'created', b: 'removed', c: 'created' }],
    ['mkdir -p t/u v1; echo 1 > t/u/x; mv t d', { d: 'created', 'd/u': 'created', 'd/u/x': 'created' }],
    ['ln a hard; ln -s a soft; mkfifo pipe', { hard: 'created', soft: 'created', pipe: 'created' }],
    ['echo 1 > t; rm t; d=$(mktemp -d -p .); touch $d/x; rm -r $d; touch "$OUT/x" "$TMPDIR/x"', {}],
    ['test -e soft || ln -s a soft; rm a', { a: 'removed', soft: 'created' }],
    ['cat a; echo 2 > a; rm a', { a: 'removed' }],
    ['ln -s "$PWD/a" "$OUT/link"; echo 1 >> "$OUT/link"', { a: 'appended' }],
    ['echo 1 > /dev/null; mkdir __pycache__; touch __pycache__/x; ! touch gone/x', {}],
  ])('%s writes %j', async (script, writes) => expect((await watch(script, project())).writes).toEqual(writes));

  test('a file that is opened for writing and left alone is only read', async () => {
    const cwd = project();
    await sleep(50);
    const { reads, writes } = await watch('cat <> a; echo 9 1<> b', cwd);
    expect([reads, writes]).toEqual([['a', 'b'], { b: 'changed' }]);
  });

  test("listings count, but not those of the command's own folders", async () => {
    const { listings } = await watch('echo v1/*; find deep; mkdir new; ls new "$OUT" /usr', project());
    expect(listings).toMatchObject({ v1: 'all', deep: 'all', 'deep/v2': 'all' });
    expect(Object.keys(listings).filter((path) => !path.endsWith('usr'))).toHaveLength(3);
  });

  test('a script counts, and so does the interpreter that its first line names', async () => {
    const cwd = project('cp /bin/sh shell; printf "#!./shell\n:\n" > script; chmod +x script');
    expect((await watch('./script', cwd)).reads).toEqual(['script', 'shell']);
  });

  test('paths begin with the folder as it was given, and links among the inputs are left out', async () => {
    const [real, IN] = [project(), scratch()];
    const cwd = join(scratch(), 'link');
    execFileSync('sh', ['-c', `ln -s ${real} ${cwd}; ln -s ${project()} ${IN}/step`]);
    const { reads, writes } = await watch('cat a; echo > c; cd "$IN/step"; cat b', cwd, { IN });
    expect([reads, writes]).toEqual([['a'], { c: 'created' }]);
  });

  test('any name survives', async () => {
    const names = [
      'caf\udce9',
      'café😀',
      '"a", \\n\n',
      'a) = 3<b>',
      ' <unfinished ...>',
      '\udced\udca0\udc80',
      '\x017\r',
    ];
    const cwd = scratch();
    for (const name of names) {
      mkdirSync(fsPath(join(cwd, name)));
      writeFileSync(fsPath(join(cwd, name, name)), name);
    }
    const { whole } = await watch('for d in *; do (cd "$d"; cat -- *); done', cwd);
    const files = whole.reads.filter(({ kind }) => kind === 'content').map(({ path }) => path);
    expect(files).toEqual(names.map((name) => join(cwd, name, name)).sort());
    expect(await namesIn({ path: cwd })).toEqual(names.toSorted());
    expect(readFileSync(fsPath(files[0])).length).toBeGreaterThan(0);
  });
});

describeTraced('processes', () => {
  test.each([
    [['sh', '-c', 'echo out; echo err >&2; exit 7'], 7, 'out\n', /err\n/],
    [['sh', '-c', 'echo out >/dev/stdout; echo err >/dev/stderr'], 0, 'out\n', /err\n/],
    [['sh', '-c', 'kill -USR1 $$'], 138, '', /^$/],
    [['no-such-program'], 127, '', /sh: .*no-such-program.*not found\n$/],
  ])('%j ends as it would unwatched', async (words, status, stdout, tail) => {
    const { observed, ...ended } = await start(words, scratch());
    expect(ended).toMatchObject({ status, stdout, tail: expect.stringMatching(tail) });
    expect([observed.unseen, observed.writes]).toEqual([undefined, []]);
  });

  test.each([0.1, 0.8])('a child that outlives the shell by %d s is waited for, heard and watched', async (seconds) => {
    const cwd = project();
    const { stdout, observed } = await start(['sh', '-c', `setsid sh -c 'sleep ${seconds}; cat a' &`], cwd);
    expect([stdout, briefly(observed, cwd).reads, observed.unseen]).toEqual(['1', ['a'], undefined]);
  });

  test('SIGKILL to the group leaves it unseen', async () => {
    const { status, observed } = await start(['sh', '-c', 'sleep 100 & kill -KILL 0'], scratch());
    expect([status, observed.unseen]).toEqual([137, 'strace did not follow it to its end']);
  });

  test('commands that share a shell share nothing else', async () => {
    const [cwd, leaders] = [project(), [] as number[]];
    const run = (script: string, variables: NodeJS.ProcessEnv) =>
      start(['bash', '-c', script], cwd, { OWN: 'shell', ...variables }, { adopt: (pid: number) => leaders.push(pid) });
    const busy = 'cat a; cd v1; umask 0; seq 200000; printf %s "$ITEM" >&2';
    const first = await run(busy, { ITEM: "it's\n$(x) \x81" });
    const second = await run('cat b; echo "${ITEM-none}" "${OLDPWD-none}" "$PWD"', {});
    expect(first.tail).toMatch(/it's\n\$\(x\) \x81/);
    expect([first.stdout.slice(0, 5), second.stdout]).toEqual(['11\n2\n', `2none none ${cwd}\n`]);
    expect(briefly(second.observed, cwd).reads).toEqual(['b']);
    expect(leaders).toHaveLength(1);
    expect((await run('echo $OWN', { OWN: 'another' })).stdout).toBe('another\n');
    expect(leaders).toHaveLength(2);
  });

  test('commands side by side are kept apart', async () => {
    const names = Array.from({ length: 20 }, (_, at) => `file${at}`);
    const runs = await Promise.all(names.map((name) => watch(`! test -e ${name}`, scratch())));
    expect(runs.flatMap(({ reads }) => reads)).toEqual(names);
  });

  test('a tracer within it is reported', async () =>
    expect((await watch(`${program('strace')} true || :`, scratch())).unseen).toMatch(/tracer/));
});

describeTraced('connections', () => {
  const node = (code: string, cwd = scratch()) => watch('"$NODE" -e "$CODE"', cwd, { ...NODE, CODE: code });

  test('TCP, UDP and Unix sockets count, and so do failed attempts', async () => {
    const [server, cwd] = [createServer((socket) => socket.end()).listen(0, '127.0.0.1'), scratch()];
    await once(server, 'listening');
    const { port } = server.address() as AddressInfo;
    const tcp = await node(
      `net.connect(${port}, '127.0.0.1').resume(); net.connect('db.sock').on('error', () => {})`,
      cwd,
    );
    const udp = await node(`const s = dgram.createSocket('udp4'); s.send('x', ${port}, '127.0.0.1', () => s.close())`);
    server.close();
    expect([tcp.connections, udp.connections]).toEqual([
      [join(cwd, 'db.sock'), `127.0.0.1:${port}`],
      [`127.0.0.1:${port}`],
    ]);
  });

  test.each(["0, '127.0.0.1'", "'own.sock'"])('its own server at %s does not, nor do lookups', async (address) => {
    const { connections, writes } = await node(`os.userInfo(); dns.lookup('localhost', { all: true }, () => {});
      const s = net.createServer((c) => { c.end(); s.close(); }).listen(${address}, () => {
        net.connect(s.address().port ?? s.address(), '127.0.0.1').resume();
      });`);
    expect([connections, writes]).toEqual([[], {}]);
  });

  test('a Docker client is reported', async () =>
    expect((await node("net.connect('docker.sock').on('error', () => {})")).unseen).toMatch(/Docker/));
});

test("a child's calls wait for the fork that names it", async () => {
  const cwd = project();
  const log = `1 clone(flags=SIGCHLD) = 2
2 chdir("v1") = 0
1 vfork( <unfinished ...>
2 vfork( <unfinished ...>
4 stat("x", {st_mode=S_IFREG|0644, ...}) = 0
3 stat("a",  <unfinished ...>
4 +++ exited with 0 +++
2 <... vfork resumed>) = 4
3 <... stat resumed>{st_mode=S_IFREG|0644, ...}) = 0
1 <... vfork resumed>) = 3
3 clone3({flags=CLONE_VM|CLONE_FS|CLONE_THREAD} => {parent_tid=[5]}, 88) = 5
3 chdir("deep") = 0
5 execve("y", ["y"], 0x1 /* 1 var */ <pid changed to 3 ...>
3 +++ superseded by execve in pid 5 +++
3 <... execve resumed>) = 0
3 io_uring_setup(1, {}) = 4<anon_inode:[io_uring]>
`;
  const observer = new Observer({ cwd, own: [] });
  for (const line of log.split('\n')) observer.threads.read(line);
  const { reads, unseen } = briefly(await observer.observed(), cwd);
  expect([reads, unseen]).toEqual([['a', 'deep/', 'deep/y', 'v1/', 'v1/x'], 'it used io_uring']);
});

test.each([
  ['/usr/src/app/graph', '/usr/src/app/data.csv', 'user'],
  ['/usr/share/sales/graph', '/usr/share/sales/data.csv', 'user'],
  ['/usr/share/sales/graph', '/usr/share/zoneinfo/UTC', 'system'],
  ['/srv/sales', '/opt/data/lib/a.csv', 'user'],
  ['/srv/sales', '/var/lib/sales/a.csv', 'user'],
  ['/srv/sales', '/tmp/.hidden', 'user'],
  ['/srv/sales', '/run/media/ann/disk/a.csv', 'user'],
  ['/srv/sales', '/srv/sales/node_modules/a/index.js', 'user'],
  ['/srv/sales', '/srv/sales/.venv/lib/python3.11/site-packages/a.py', 'packages'],
  ['/srv/sales', '~/R/x86_64-pc-linux-gnu-library/4.4/a', 'system'],
  ['/srv/sales', '~/.pyenv/shims/python', 'ignored'],
  ['~/.jobs/sales/graph', '~/.jobs/sales/data.csv', 'user'],
  ['~/.jobs/sales/graph', '~/.config/a', 'ignored'],
  ['~', '~/.env', 'user'],
  ['/', '/proc/self/maps', 'ignored'],
  ['/', '/data.csv', 'user'],
])('from %s, %s is %s', (cwd, path, place) => {
  const [from, to] = [cwd, path].map((it) => it.replace('~', '/home/ann'));
  expect(new Places([from], ['/home/ann'], new Set()).of(to)).toBe(place);
});

test('where strace is missing or may not trace, the search says why', async () => {
  const PATH = scratch({ strace: '#!/bin/sh\necho "strace: ptrace: Operation not permitted" >&2; exit 1' });
  const env = { PATH, XDG_CACHE_HOME: scratch() };
  expect(await searchForTracer(env)).toEqual({ unavailable: 'strace is not installed' });
  chmodSync(join(PATH, 'strace'), 0o755);
  expect(await searchForTracer(env)).toEqual({ unavailable: expect.stringContaining('Operation not permitted') });
});
