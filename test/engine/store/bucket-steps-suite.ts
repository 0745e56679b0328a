import { releaseThreads } from '../../../core/engine/threads/pool';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { fitModel } from '../../../core/model/logistic/fit';
import { readFlights } from '../../../core/pipeline/reading/read-flights';
import { zipOf } from '../../flights/sources/support/file-formats';
import { SAMPLED, flights, tableOf, taskOf } from '../../model/logistic/flights';
import type { BucketServer } from '../../support/buckets';
import { scratch } from '../../support/folders';
import { contextFor, runSteps } from '../../support/steps';

export function bucketStepsSuite(server: () => BucketServer) {
  /** A worker's view of the workspace: it shares the bucket, and no folder. */
  const machine = async (url: string) => ({ workspace: await openWorkspace(url, { cacheDir: scratch() }) });
  afterAll(releaseThreads);

  test("a fit goes on from another machine's checkpoints, to the same bits", async () => {
    const url = server().newUrl();
    const [first, second] = [await contextFor({}, await machine(url)), await contextFor({}, await machine(url))];
    const task = taskOf(await tableOf(first, flights(1, 4000)), 'Carrier + OriginAirportID + WindSpeedOrigin');
    const tuning = { ...SAMPLED, checkpointAfterMs: 0 };
    const [calmWrites, resumedWrites] = [first, second].map(({ workspace }) => jest.spyOn(workspace.store, 'write'));
    const calm = await fitModel(first, task, tuning);
    const passes = calmWrites.mock.calls.length;

    const stop = new AbortController();
    const progress = (text: string) => void (text === 'iteration 2' && stop.abort(new Error('lost')));
    await expect(fitModel({ ...first, signal: stop.signal, progress }, task, tuning)).rejects.toThrow('lost');
    const kept = await second.workspace.store.list('checkpoints/');
    expect(kept.length).toBeGreaterThan(3);

    expect(await fitModel(second, task, tuning)).toEqual(calm);
    expect(resumedWrites).toHaveBeenCalledTimes(passes - kept.length);
    expect(await second.workspace.store.list('checkpoints/')).toEqual([]);
  });

  test('a zip that is longer than the start that is surveyed gives all its members, whole', async () => {
    const month = (date: string, rows: number) =>
      `FL_DATE,CARRIER,ORIGIN,DEST,CRS_DEP_TIME,CRS_ARR_TIME,ARR_DELAY\n${`${date},AA,JFK,ORD,0800,1100,5\n`.repeat(rows)}`;
    const members = { 'a.csv': month('2013-01-15', 70_000), 'b.csv': month('2013-02-15', 3) };
    const [url, zip] = [`${server().newUrl()}/flights.zip`, await zipOf(members, { compress: false })];
    expect(zip.length).toBeGreaterThan(2 << 20);
    await server().put(url, zip);

    const { outputs } = await runSteps([readFlights], { flights: url }, await machine(server().newUrl()));
    expect(outputs.readFlights.sources).toMatchObject([
      { name: `${url}!a.csv`, rows: 70_000 },
      { name: `${url}!b.csv`, rows: 3 },
    ]);
  });
}
