// npm run bench -- [PART…] [--home DIR] [--repeat N] [--nights N] [--rebuild-every N]
// Parts: peer, forecast, commands, zips and scaling by default; delay, shapes, engine, watching, large, dates, spark, published, nights and serve on request. See docs/performance.md.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { monthsBetween } from '../dist/core/base/calendar.js';
import { formatSize } from '../dist/core/base/size.js';
import { table } from '../dist/scripts/cli/table.js';
import { commandContenders } from './commands.mjs';
import { assertAgreement, peer, secondsOf, train } from './contenders.mjs';
import { linkMonths, makeMonths } from './data.mjs';
import { everyDelayCommand, predict, score } from './delay.mjs';
import {
  decade,
  everyCommand,
  LARGE,
  oneLargeFile,
  oursOn,
  partSeconds,
  SHAPES,
  sleepers,
  snakemakeOn,
  WATCHED,
} from './graphs.mjs';
import { bytesUnder, secondsToRead } from './measure.mjs';
import { nights } from './nights.mjs';
import { serving } from './serve.mjs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    home: { type: 'string', default: 'bench-data' },
    repeat: { type: 'string', default: '3' },
    nights: { type: 'string', default: '500' },
    'rebuild-every': { type: 'string', default: '10' },
  },
});
const home = resolve(values.home);
mkdirSync(home, { recursive: true });
const work = mkdtempSync(join(home, 'run-'));
process.on('exit', () => rmSync(work, { recursive: true, force: true }));

const MONTHS = monthsBetween('2011-01', '2012-02');
const NEXT_MONTH = '2012-03';
const plain = join(home, 'plain');
const newFolder = () => mkdtempSync(join(work, 'f-'));
const show = (rows, header) => console.log(`\n${table(rows, header)}`);
const time = (seconds) => `${seconds.toFixed(2)} s`;
const size = (mib) => `${Math.round(mib)} MiB`;

async function view(months) {
  await makeMonths(plain, months);
  return linkMonths(plain, months, newFolder());
}

async function cold(data, ...flags) {
  const workspace = newFolder();
  return { ...(await train(data, workspace, ...flags)), workspace };
}

/** Each kind's run of median time. The kinds take turns, so that a slow spell of the machine falls on all alike. */
async function typical(...kinds) {
  const runs = kinds.map(() => []);
  for (let round = 0; round < Number(values.repeat); round++) {
    for (const [at, run] of kinds.entries()) runs[at].push(await run());
  }
  return runs.map((ofKind) => ofKind.sort((a, b) => a.seconds - b.seconds)[ofKind.length >> 1]);
}

/** A row of the table of targets. A missed one makes the exit status 1. */
function target(what, ours, theirs, ratio, bound, must, goal) {
  const meets = (limit) => (bound === 'at least' ? ratio >= limit : ratio <= limit);
  if (!meets(must)) process.exitCode = 1;
  const verdict = meets(goal) ? 'goal met' : meets(must) ? 'met' : 'MISSED';
  return [what, ours, theirs, ratio.toPrecision(3), `${bound} ${must}`, String(goal), verdict];
}
const TARGETS = ['what', 'ours', 'beside', 'ratio', 'must be', 'goal', ''];

function showSteps(data, run, night) {
  const results = (...steps) => steps.map((step) => join(run.workspace, 'results', step));
  const inputs = {
    readFlights: [join(data, 'flights')],
    readWeather: [join(data, 'weather')],
    prepareWeather: results('readWeather'),
    joinOrigin: results('readFlights', 'prepareWeather'),
    joinDestination: results('joinOrigin', 'prepareWeather'),
    exportPartitions: results('joinOrigin', 'joinDestination'),
    importBinary: results('exportPartitions'),
    split: [],
    fit: results('importBinary'),
    evaluate: [],
    persistModel: [],
  };
  const rows = Object.entries(inputs).map(([step, folders]) => {
    const floor = folders.length ? [formatSize(bytesUnder(...folders)), time(secondsToRead(...folders))] : ['', ''];
    return [step, time(secondsOf(run, step)), time(secondsOf(night, step)), ...floor];
  });
  show(rows, ['step', 'cold', 'night', 'its input', 'merely reading that']);
}

async function nightWithOneNewMonth() {
  const data = await view(MONTHS.slice(0, -1));
  const { workspace } = await cold(data, '--test', 'last:2m');
  linkMonths(plain, MONTHS.slice(-1), data);
  return train(data, workspace, '--test', 'last:2m');
}

const showRuns = (runs) =>
  show(
    Object.entries(runs).map(([what, run]) => [
      what,
      time(run.seconds),
      time(secondsOf(run, 'fit')),
      size(run.mib),
      formatSize(bytesUnder(run.workspace)),
      run.result.rows.train,
    ]),
    ['run', 'whole command', 'fit', 'peak memory', 'workspace', 'rows fitted'],
  );

const PARTS = {
  async peer() {
    const data = await view(MONTHS);
    const [theirs, ours, night] = await typical(
      () => peer('glum', home, data, '2012-01'),
      () => cold(data, '--test', '2012'),
      nightWithOneNewMonth,
    );
    assertAgreement('cold run', ours.result, theirs.result);
    assertAgreement('night', night.result, theirs.result);
    console.log(
      `\nBoth find deviance ${ours.result.fit.deviance.toFixed(1)} and AUC ${ours.result.metrics.auc.toFixed(5)} on ${ours.result.rows.flights} flights.`,
    );
    const faster = (what, a, b, must, goal) => target(what, time(a), time(b), b / a, 'at least', must, goal);
    const { fit, standardErrors } = theirs.result.seconds;
    show(
      [
        faster('whole command, cold', ours.seconds, theirs.seconds, 2.5, 4),
        faster('fit and standard errors', secondsOf(ours, 'fit'), fit + standardErrors, 10, 20),
        faster('night with one new month', night.seconds, theirs.seconds, 6, 12),
        target('peak memory', size(ours.mib), size(theirs.mib), ours.mib / theirs.mib, 'at most', 0.1428, 0.1),
      ],
      TARGETS,
    );
    showSteps(data, ours, night);
  },

  async forecast() {
    const [data, month] = [await view(MONTHS), await view([NEXT_MONTH])];
    let latest;
    const [classic, forecast, scored, predicted] = await typical(
      () => cold(data, '--test', '2012'),
      async () => (latest = await cold(data, '--test', '2012', '--recipe', 'forecast')),
      () => score(latest.workspace, month),
      () => predict(latest.workspace),
    );
    const share = (what, { seconds }, must, goal) =>
      target(
        `${what}, beside classic`,
        time(seconds),
        time(classic.seconds),
        seconds / classic.seconds,
        'at most',
        must,
        goal,
      );
    show(
      [
        share('forecast', forecast, 2, 1.3),
        share('score of a new month', scored, 0.2, 0.1),
        share('predict', predicted, 0.03, 0.015),
      ],
      TARGETS,
    );
    showRuns({ classic, forecast });
    const steps = [...forecast.result.reads, ...forecast.result.steps];
    show(
      steps.map(({ step }) => [step, time(secondsOf(classic, step)), time(secondsOf(forecast, step))]),
      ['step', 'classic', 'forecast'],
    );
  },

  async delay() {
    const timesOn = async (folder, months, shape) => {
      await makeMonths(folder, [...months, NEXT_MONTH], 'plain', () => shape);
      const [data, month] = [months, [NEXT_MONTH]].map((own) => linkMonths(folder, own, newFolder()));
      return everyDelayCommand({ data, month, addMonth: () => linkMonths(folder, [NEXT_MONTH], data) }, newFolder);
    };
    const few = await timesOn(join(home, 'small'), MONTHS.slice(-2), {
      flights: 10_000,
      airports: 20,
      otherStations: 0,
      seed: 2,
    });
    const many = await timesOn(plain, MONTHS);
    const brief = (seconds) => (seconds < 0.1 ? `${(1000 * seconds).toFixed(1)} ms` : time(seconds));
    show(
      Object.keys(few).map((what) => [what, brief(few[what]), brief(many[what])]),
      ['command', '20,000 flights', '7 million'],
    );
  },

  async commands() {
    const contenders = commandContenders(home, newFolder);
    const runs = await typical(...Object.values(contenders));
    const cases = { cold: 'cold', unchanged: 'nothing changed', changed: 'one file changed' };
    show(
      Object.keys(contenders).map((name, at) => [name, ...Object.keys(cases).map((kind) => time(runs[at][kind]))]),
      ['200 commands and their sum', ...Object.values(cases)],
    );
    const [ours, dvc] = runs;
    const rows = Object.entries(cases).map(([kind, what]) => {
      const goal = runs[2] ? Number((dvc[kind] / runs[2][kind]).toFixed(1)) : Infinity;
      return target(
        `${what}, beside DVC`,
        time(ours[kind]),
        time(dvc[kind]),
        dvc[kind] / ours[kind],
        'at least',
        kind === 'cold' ? 5 : 1,
        goal,
      );
    });
    show(rows, TARGETS);
  },

  async shapes() {
    for (const [name, shape] of Object.entries(SHAPES).reverse()) {
      const [ours, theirs] = await typical(
        () => oursOn(shape, newFolder()),
        () => snakemakeOn(shape, newFolder()),
      );
      const rows = ['cold', 'unchanged', 'one file changed'].map((what, at) => {
        const [a, b] = [ours.cases[at], theirs.cases[at]];
        return target(`${name}, ${what}`, time(a), time(b), b / a, 'at least', shape.must[at], shape.goal[at]);
      });
      show(rows, TARGETS);
    }
    const [{ seconds }] = await typical(() => sleepers(newFolder()));
    show([target('100 parts that sleep 5 s', time(seconds), '', seconds, 'at most', 15, 7)], TARGETS);
  },

  async engine() {
    const [few, many] = [await everyCommand(newFolder(), 10), await everyCommand(newFolder(), 10_000)];
    show(
      Object.keys(few).map((what) => [what, time(few[what]), time(many[what])]),
      ['command', '10 parts', '10,000 parts'],
    );
    const { seconds, written, stored } = await oneLargeFile(newFolder());
    const what = `GB written for 50 parts that need 1 GB, in ${time(seconds)}`;
    show([target(what, formatSize(written), `${formatSize(stored)} stored`, written / 1e9, 'at most', 4, 2)], TARGETS);
  },

  async watching() {
    const rows = [];
    for (const [what, command] of Object.entries(WATCHED)) {
      const runs = await typical(...[true, false].map((trace) => () => partSeconds(newFolder(), command, trace)));
      const [a, b] = runs.map(({ seconds }) => 1000 * seconds);
      const [unit, added, must] = b < 1000 ? ['ms', a - b, 15] : ['%', 100 * (a / b - 1), 5];
      rows.push(
        target(`${unit} added to ${what}`, `${a.toFixed(1)} ms`, `${b.toFixed(1)} ms`, added, 'at most', must, 0),
      );
    }
    show(rows, TARGETS);
  },

  async large() {
    const runs = {};
    for (const [name, run] of Object.entries(LARGE)) runs[name] = await run(newFolder());
    show(
      Object.entries(runs).map(([name, { seconds, cpu }]) => [name, time(seconds), time(cpu)]),
      ['', 'time', 'CPU'],
    );
    const [many, few] = [runs['100,000 parts'].cpu, runs['10,000 parts'].cpu];
    show([target('CPU of ten times the parts', time(many), time(few), many / few, 'at most', 12, 10)], TARGETS);
  },

  async dates() {
    const [dated, plain] = await typical(
      () => decade(newFolder(), true),
      () => decade(newFolder(), false),
    );
    const ratio = dated.seconds / plain.seconds;
    const quick = ['night', 'status'].map((what) => target(what, time(dated[what]), '', dated[what], 'at most', 5, 2));
    show(
      [
        target('ten years, beside plain parts', time(dated.seconds), time(plain.seconds), ratio, 'at most', 1.5, 1),
        ...quick,
      ],
      TARGETS,
    );
  },

  async zips() {
    const zipped = join(home, 'zipped');
    await makeMonths(zipped, MONTHS, 'zip', () => ({ otherStations: 0 }));
    const data = await view(MONTHS);
    const [run] = await typical(() => cold(data, '--test', '2012', '--flights', join(zipped, 'flights')));
    showRuns({ "BTS's 110-column zips": run });
  },

  async scaling() {
    const runFrom = async (first) => cold(await view(monthsBetween(first, '2012-02')), '--test', 'last:2m');
    const [few, many] = [await runFrom('2011-09'), await runFrom('2007-03')];
    show(
      [
        target(
          'time of 60 months beside 6',
          time(many.seconds),
          time(few.seconds),
          many.seconds / few.seconds,
          'at most',
          11,
          10,
        ),
        target('memory of 60 months beside 6', size(many.mib), size(few.mib), many.mib / few.mib, 'at most', 1.5, 1.1),
      ],
      TARGETS,
    );
  },

  nights: () => nights(newFolder(), Number(values.nights), Number(values['rebuild-every'])),

  async serve() {
    const { health, predict, promoted, takeover } = await serving(newFolder());
    const loads = { '/healthz': health, '/v1/predict': predict, '/v1/predict, across a promotion': promoted };
    const rate = (load) => `${Math.round(load.rate)}/s`;
    const ms = (value) => `${value.toFixed(2)} ms`;
    show(
      Object.entries(loads).map(([what, it]) => [what, it.requests, it.failed, rate(it), ms(it.median), ms(it.p99)]),
      ['route', 'requests', 'failed', 'rate', 'median', '99th percentile'],
    );
    console.log(`\nThe new champion answered ${time(takeover)} after its promotion.`);
    const failed = predict.failed + promoted.failed;
    show(
      [
        target(
          'predict beside healthz',
          rate(predict),
          rate(health),
          predict.rate / health.rate,
          'at least',
          0.334,
          0.5,
        ),
        target('failed requests', failed, '', failed, 'at most', 0, 0),
      ],
      TARGETS,
    );
  },

  async spark() {
    const data = await view(MONTHS);
    const [theirs, ours] = [await peer('spark', home, data, '2012-01'), await cold(data, '--test', '2012')];
    const row = (who, { seconds, mib }, auc) => [who, time(seconds), size(mib), auc.toFixed(5)];
    show(
      [row('Spark', theirs, theirs.result.auc), row('Crosswind', ours, ours.result.metrics.auc)],
      ['', 'time', 'peak memory', 'AUC'],
    );
  },

  async published() {
    const data = join(home, 'published');
    await makeMonths(data, monthsBetween('1987-10', '2012-12'), 'gzip', (month) => ({
      flights: 490_000,
      weather: month >= '2007-05',
    }));
    const formula =
      'ArrDel15 ~ Year + Month + DayofMonth + DayOfWeek + Carrier + OriginAirportID + DestAirportID + CRSDepTime + CRSArrTime';
    const variants = {
      'classic, 80 CSV files': ['--exchange', 'csv', '--partitions', '80'],
      'no weather terms': ['--formula', formula],
    };
    // The second run finds the reads and the joins cached, as a user's would.
    const workspace = newFolder();
    for (const [what, flags] of Object.entries(variants)) {
      const run = { ...(await train(data, workspace, '--test', '2012', ...flags)), workspace };
      showRuns({ [what]: run });
      show(
        [...run.result.reads, ...run.result.steps].map(({ step }) => [step, time(secondsOf(run, step))]),
        ['step', 'time'],
      );
      console.log([`${run.result.rows.flights} flights.`, ...run.result.warnings].join('\n'));
    }
  },
};

const parts = positionals.length ? positionals : ['peer', 'forecast', 'commands', 'zips', 'scaling'];
const unknown = parts.find((part) => !Object.hasOwn(PARTS, part));
if (unknown) throw new Error(`There is no part ${unknown}. The parts are ${Object.keys(PARTS).join(', ')}.`);
console.log(
  `${availableParallelism()} cores of ${cpus()[0].model}, ${formatSize(totalmem())}, Node ${process.versions.node}. The data is simulated.`,
);
for (const part of parts) await PARTS[part]();
