// After a run that succeeds, what is published and what was done to the world is what a run with an empty cache gives.
// CROSSWIND_SEQUENCES says how many sequences to try, and CROSSWIND_SEED is the first one's number.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Random } from '../../../core/flights/simulation/random';
import { startProgram } from '../../support/cli';
import { scratch } from '../../support/folders';
import { describeWith, program } from '../../support/outside';
import { POSTGRES, startPostgres } from '../../support/postgres';
import { contentsOf } from '../../support/projects';
import { runParts } from '../../support/run-parts.cjs';
import { edited, graphOf, type Project, randomProject } from './random-project';

const [FIRST, SEQUENCES] = [Number(process.env.CROSSWIND_SEED ?? 1), Number(process.env.CROSSWIND_SEQUENCES ?? 12)];
const EDITS = 3;

let postgres: Awaited<ReturnType<typeof startPostgres>>;

/** Writes only what differs from `before`, each file at one stroke. */
function lay(folder: string, files: Project['files'], before: Project['files'] = {}) {
  for (const name of Object.keys({ ...before, ...files }).filter((name) => before[name] !== files[name])) {
    const [path, draft, text] = [join(folder, name), `${folder}.draft`, files[name]];
    mkdirSync(dirname(path), { recursive: true });
    if (text?.startsWith('->')) symlinkSync(text.slice(2), draft);
    else if (text !== undefined) writeFileSync(draft, text, { mode: text.startsWith('#!') ? 0o755 : 0o644 });
    if (text === undefined) rmSync(path);
    else renameSync(draft, path);
  }
}

const filesIn = (folder: string, name: string) =>
  Object.entries(existsSync(join(folder, name)) ? contentsOf(join(folder, name)) : {}).map(
    ([file, text]) => `${name}/${file}: ${text}`,
  );
const optionsOf = ({ param }: Project, table: string) => ({
  params: { p: param, table },
  answer: () => ({ isApproved: true }),
});

class Sequence {
  private readonly folder = scratch();
  private readonly history: Project[] = [];
  private readonly isWatched: boolean;
  private readonly random: Random;
  private laid: Project['files'] = {};

  constructor(seed: number) {
    this.random = new Random(seed);
    this.isWatched = seed % 3 > 0;
    postgres.run(`set client_min_messages = error; drop table if exists ours, fresh;
      create table ours (step text, label text, v text, primary key (step, label)); create table fresh (like ours including all)`);
    this.show(randomProject(this.random, `${POSTGRES}/psql -XAtq '${postgres.urlOf()}?sslmode=disable'`));
  }

  async play() {
    await this.run();
    const troubles = [this.overlap, this.kill, this.cancel, this.fail, this.loseAFile, ...Array(4).fill(() => {})];
    for (let edit = 0; edit < EDITS; edit++) {
      this.edit();
      await this.random.pick(troubles).call(this);
      await this.compare(await this.run());
    }
    rmSync(this.folder, { recursive: true });
  }

  private get project() {
    return this.history.at(-1)!;
  }

  private show(project: Project, more = {}) {
    if (project !== this.history.at(-1)) this.history.push(project);
    const files = { ...project.files, ...more, 'graph.yaml': graphOf(project, this.isWatched) };
    lay(this.folder, files, this.laid);
    this.laid = files;
  }

  private edit() {
    this.show(edited(this.random, this.project, this.history));
  }

  /** Answers the engine's questions as they advise. */
  private async run(more = {}, force: string[] = []): ReturnType<typeof runParts> {
    try {
      return await runParts(this.folder, { ...optionsOf(this.project, 'ours'), force, ...more });
    } catch (error) {
      const forced = /give --force (\w+)/.exec(error.message)?.[1];
      const asked = /(\w+) connects to .*`cache: true`/.exec(error.message)?.[1];
      const step = this.project.steps.find(({ name }) => name === asked);
      if (step ? step.keys.cache : !forced || force.includes(forced)) throw error;
      if (step) step.keys.cache = true;
      this.show(this.project);
      return this.run(more, forced ? [...force, forced] : force);
    }
  }

  /** Starts a run, and resolves somewhere in it. How it ends is of no matter. */
  private async begin(signal?: AbortSignal) {
    let [changes, ended] = [1 + this.random.below(25), Promise.resolve()];
    await new Promise<void>((reached) => {
      const options = { ...optionsOf(this.project, 'ours'), signal, onChange: () => --changes || reached() };
      ended = runParts(this.folder, options).then(
        () => reached(),
        () => reached(),
      );
    });
    return { ended };
  }

  private async overlap() {
    const { ended } = await this.begin();
    // Unwatched, a file that comes or goes while a step runs can't be told from one that the step made or removed.
    const isTellable = ({ files }: Project) => this.isWatched || 'extra/x' in files === 'extra/x' in this.project.files;
    let next = edited(this.random, this.project, this.history);
    while (!isTellable(next)) next = edited(this.random, this.project, this.history);
    const hasSameParams = next.param === this.project.param;
    this.show(next);
    const [result] = await Promise.all([this.run(), ended]);
    // With other parameters the older run is other work, whose effects must be applied too, and may be the last.
    if (hasSameParams) await this.compare(result);
  }

  private async cancel() {
    const stop = new AbortController();
    const { ended } = await this.begin(stop.signal);
    setTimeout(() => stop.abort(), this.random.below(30));
    await ended;
    this.edit();
  }

  private async kill() {
    const moment = { changes: 1 + this.random.below(25), ms: this.random.below(30) };
    const options = JSON.stringify({ ...optionsOf(this.project, 'ours'), ...moment });
    await startProgram(process.execPath, [require.resolve('../../support/run-parts.cjs'), this.folder, options]).ended;
    this.edit();
  }

  private async fail() {
    this.show(this.project, { [`broken-${this.random.pick(this.project.steps).name}`]: '' });
    await this.run().catch((error) => expect(error.message).toContain('status 1'));
    this.edit();
  }

  private loseAFile() {
    const made = readdirSync(join(this.folder, 'made')).filter((name) => name !== '.keep');
    rmSync(join(this.folder, made.length ? `made/${this.random.pick(made)}` : 'out'), { recursive: true, force: true });
  }

  private async compare({ steps }: Awaited<ReturnType<typeof runParts>>) {
    const [{ project }, fresh] = [this, scratch()];
    lay(fresh, { ...project.files, 'graph.yaml': graphOf(project, false) });
    const expected = await runParts(fresh, optionsOf(project, 'fresh'));
    const story = JSON.stringify(this.history);
    // A step that doesn't run at all touches nothing, in a run with an empty cache too.
    const published = (folder: string) =>
      expected.steps.flatMap(({ step, parts }) => (parts ? filesIn(folder, `out/${step}`) : []));
    // Nothing undoes an effect whose item has gone, so we may have more rows and files.
    const [rows, made] = [postgres.run('table fresh except table ours; truncate fresh'), filesIn(this.folder, 'made')];
    const outcomeOf = (reports: typeof steps) => reports.map(({ step, parts, state }) => [step, parts, state]);
    const ours = { steps: outcomeOf(steps), published: published(this.folder), story };
    const missing = [
      ...rows.split('\n').filter(Boolean),
      ...filesIn(fresh, 'made').filter((file) => !made.includes(file)),
    ];
    expect({ ...ours, missing }).toEqual({
      steps: outcomeOf(expected.steps),
      published: published(fresh),
      story,
      missing: [],
    });
    rmSync(fresh, { recursive: true });
  }
}

describeWith('PostgreSQL or strace', POSTGRES && program('strace'))('a random graph, edited at random', () => {
  beforeAll(async () => (postgres = await startPostgres()));
  afterAll(() => postgres.stop());

  test.each(Array.from({ length: SEQUENCES }, (_, at) => FIRST + at))('equals a run from nothing: %d', (seed) =>
    new Sequence(seed).play(),
  );
});
