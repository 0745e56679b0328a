import { cpSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { DateTime } from 'luxon';
import { addMonths } from '../../core/base/calendar';
import type { PipelineResult } from '../../workflows';
import { IEM_FAULTS, type IemFault, type TestIem } from '../flights/download/iem-server';
import type { TestSite } from '../flights/download/site-server';
import { crosswindJson } from '../support/cli';
import { ROOT } from '../support/folders';
import { startMirrors } from '../support/mirrors';
import { describeWithTemporal, startUp } from '../support/server';
import { until } from '../support/training';
import { folderWithCrosswind, followTutorial } from '../support/tutorial';
import { slowTest } from '../support/slow';

describeWithTemporal()('from a download to hourly scores', () => {
  let [bts, iem, cwd, env] = [] as unknown as [TestSite, TestIem, string, Record<string, string>];
  const read = (file: string) => readFileSync(join(cwd, file), 'utf8');
  const lines = (file: string) => read(file).trimEnd().split('\n');
  /** Each flight's basis and score. */
  const scoresIn = (file: string) =>
    lines(file)
      .slice(1)
      .map((line) => line.split(','))
      .map((cells) => [cells.at(-3), Number(cells.at(-1))]);
  const scoredOn = (basis: string) => [basis, expect.closeTo(0.25, 0.3)];

  beforeAll(async () => {
    const month = new Date().toISOString().slice(0, 7);
    const mirrors = await startMirrors([-5, -4, -3].map((back) => addMonths(month, back)));
    ({ bts, iem, env } = mirrors);
    ({ cwd } = await followTutorial('docs/first-forecast.md', mirrors));
  }, 300_000);
  afterAll(() => [bts, iem].forEach((site) => site.close()));

  test("the tutorial ends with a score for each of tomorrow's flights", () => {
    expect(scoresIn('scores.csv')).toEqual(Array(3).fill(scoredOn('schedule')));
  });

  slowTest(
    'the hourly example keeps scoring while IEM fails, and takes no cut-off answer as whole',
    async () => {
      cpSync(join(ROOT, 'examples/hourly'), cwd, { recursive: true });
      const rewrite = (file: string, change: (text: string) => string) =>
        writeFileSync(join(cwd, file), change(read(file)));
      // Only our triggers fire, and the folder of weather starts empty.
      rewrite('temporal.yaml', (text) =>
        text
          .replace("schedule: '30 3 * * *'", `bts-url: ${bts.url}/bts\n    iem-url: ${iem.url}`)
          .replace("'5 * ", `'${(new Date().getUTCMinutes() + 30) % 60} * `),
      );
      rewrite('hourly.yaml', (text) =>
        text
          .replace('--within 60', '--within "$(cat patience)" --out live')
          .replace('--weather data/', '--weather live/'),
      );
      const leaves = DateTime.now()
        .setZone('America/New_York')
        .plus({ minutes: 30 })
        .toFormat("yyyy-MM-dd,'AA,JFK,ORD',HHmm");
      writeFileSync(
        join(cwd, 'upcoming.csv'),
        `FlightDate,Carrier,Origin,Dest,CRSDepTime,CRSArrTime\n${leaves},2300\n`,
      );

      const options = { cwd, env: { ...env, PATH: [folderWithCrosswind(), process.env.PATH].join(delimiter) } };
      const up = await startUp([], options);
      const client = new Client({ connection: await Connection.connect({ address: up.address }) });
      const schedule = client.schedule.getHandle('crosswind-hourly');
      let hours = 0;
      async function hour(
        fault?: IemFault,
        seconds = fault ? 2 : 60,
      ): Promise<Record<string, unknown[]> & { reports: string[] }> {
        [iem.always, iem.log] = [fault, []];
        writeFileSync(join(cwd, 'patience'), String(seconds));
        await schedule.trigger();
        const { action } = await until(async () => (await schedule.describe()).info.recentActions[hours]);
        hours++;
        const { workflowId, firstExecutionRunId } = action.workflow;
        const { steps } = (await client.workflow.getHandle(workflowId, firstExecutionRunId).result()) as PipelineResult;
        expect(steps.map(({ step, cached }) => `${step} ${cached}`)).toEqual(['weather 0', 'score 0']);
        // On a busy machine the time may be up before the first request.
        if (!iem.log.length && seconds < 30) return hour(fault, 2 * seconds);
        expect(iem.log).not.toEqual([]);
        const files = readdirSync(join(cwd, 'live/weather')).filter((name) => name.startsWith('IEM'));
        const reports = files.flatMap((name) =>
          lines(`live/weather/${name}`).filter((line) => /^(JFK|ORD),/.test(line)),
        );
        return {
          warnings: (steps[0].summary as { warnings: string[] }).warnings,
          reports,
          scores: scoresIn('out/scores.csv'),
        };
      }

      try {
        await crosswindJson(['schedule', 'apply'], options);
        const warned = expect.arrayContaining([expect.any(String)]);
        for (const fault of [IEM_FAULTS.stalls, IEM_FAULTS.overloaded, IEM_FAULTS.cutsAtALine]) {
          expect(await hour(fault)).toEqual({ warnings: warned, reports: [], scores: [scoredOn('schedule')] });
        }
        // The first answer is cut off once more, and looks whole.
        iem.faults.push(IEM_FAULTS.cutsAtALine);
        const asked = Date.now();
        const { reports, ...rest } = await hour();
        // The mock's weather has no bearing on its flights, so that basis may not have proved itself.
        const { basis } = JSON.parse(read('.crosswind/models/delay/v1/model.json'));
        expect(rest).toEqual({ warnings: [], scores: [scoredOn(basis)] });
        const [names, cells] = read('out/scores.csv').split('\n', 2);
        expect(cells.split(',')[names.split(',').indexOf('VisibilityOrigin')]).toMatch(/^\d/);
        const times = reports
          .filter((line) => line.startsWith('JFK'))
          .map((line) => Date.parse(`${line.split(',')[1]}Z`));
        expect(times).toEqual(times.map((_, at) => times[0] + at * 3_600_000));
        expect(times.length).toBeGreaterThan(48);
        expect(times.at(-1)).toBeGreaterThan(asked - 61 * 60_000);
      } finally {
        await client.connection.close();
        await up.stop();
      }
    },
    300_000,
  );
});
