import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promote } from '../../core/model/registry/champion';
import { answerSchema, type Answer, type RouteAnswer } from '../../core/pipeline/asking/question';
import { delaySteps } from '../../core/pipeline/steps/all';
import { released } from '../release/fixture';
import { crosswind, crosswindJson, startCrosswind, type Running } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { runSteps } from '../support/steps';
import { flagsOf, smallData } from '../support/training';
import { sparePort } from '../support/ports';

const FLIGHT = { carrier: 'AA', from: 'DFW', to: 'ORD', at: '2012-01-28T17:15' };

describe('predict', () => {
  const model = join(ROOT, 'test/fixtures/week-1/model.json');

  test('needs only a model file, with a usual week of format 1', async () => {
    const answer = await crosswindJson<Answer>(['predict', ...flagsOf({ ...FLIGHT, model })]);
    expect(answer.probability).toBeCloseTo(0.138893, 6);
    expect(answer).toMatchObject({ basis: 'schedule', model: { name: 'delay', version: 1, outcome: 'ArrDel15' } });
    const { stdout } = await crosswind(['predict', ...flagsOf({ ...FLIGHT, model })]);
    expect(stdout).toMatch(/15 minutes late or more is \d+%, against \d+% for all flights/);
    expect(stdout).toContain(answer.reasons[0].text);
  });

  test('names the flag that a question lacks', async () => {
    const ended = await crosswind(['predict', ...flagsOf({ flight: 12, at: '2012-01-28', model })]);
    expect([ended.status, ended.error]).toEqual([2, expect.stringContaining('Add --carrier.')]);
  });

  const withWeek = (change: object) => {
    const file = JSON.parse(readFileSync(model, 'utf8'));
    return join(
      scratch({ 'model.json': JSON.stringify({ ...file, week: { ...file.week, ...change } }) }),
      'model.json',
    );
  };

  test.each([
    [/XXX, an airport that the model doesn't know/, () => ({ to: 'XXX' })],
    [/must be retrained/, () => ({ model: released('live/model.json') })],
    [/has format 2/, () => ({ model: withWeek({ format: 2 }) })],
    [/damaged at "week"/, () => ({ model: withWeek({ packed: 'AAAA' }) })],
  ])('refuses with %s', async (message, change) => {
    const ended = await crosswind(['predict', ...flagsOf({ ...FLIGHT, model, ...change() })]);
    expect([ended.status, ended.error]).toEqual([2, expect.stringMatching(message)]);
  });
});

describe('serve', () => {
  const files = smallData({ to: '2012-02', flights: 6000 });
  const headers = { Authorization: 'Bearer s3cret' };
  let trained: Awaited<ReturnType<typeof runSteps>>;
  let server: Running;
  let port: number;

  const get = (path: string, init: RequestInit = { headers }) => fetch(`http://127.0.0.1:${port}${path}`, init);
  const post = (body: unknown) =>
    get('/v1/predict', { method: 'POST', headers, body: typeof body === 'string' ? body : JSON.stringify(body) });

  beforeAll(async () => {
    const options = { ...files, recipe: 'forecast', test: 'last:21d', promotion: 'always' } as const;
    trained = await runSteps([...delaySteps], { ...options, ridge: 10 });
    await runSteps([...delaySteps], { ...options, ridge: 20 }, { workspace: trained.workspace, workflowId: 'next' });
    port = await sparePort();
    const flags = flagsOf({ workspace: trained.workspace.location, weather: files.weather, port });
    server = startCrosswind(['serve', ...flags], { env: { CROSSWIND_SERVE_TOKEN: 's3cret' } });
    await server.waitFor(/^ready$/m);
  }, 120_000);

  test('answers as predict does, on loopback, one flight or a list', async () => {
    expect(server.output.stdout).toContain(`http://127.0.0.1:${port}`);
    const flags = flagsOf({ ...FLIGHT, workspace: trained.workspace.location, weather: files.weather });
    const expected = await crosswindJson<Answer>(['predict', ...flags]);
    expect(answerSchema.strict().parse(expected).basis).toBe('weather');
    expect(await (await post(FLIGHT)).json()).toEqual(expected);
    const listed = await (await post([{ ...FLIGHT, model: 'delay@1' }, FLIGHT])).json();
    expect(listed).toEqual([expect.objectContaining({ model: { ...expected.model, version: 1 } }), expected]);
  });

  test("lists a route's flights, the most reliable first, and finds each by its number", async () => {
    const [at, workspace] = ['2012-01-28', trained.workspace.location];
    const route = await crosswindJson<RouteAnswer>([
      'predict',
      ...flagsOf({ from: 'Dallas', to: 'KORD', at, workspace, weather: files.weather }),
    ]);
    const chances = route.flights.map(({ probability }) => probability);
    expect([chances.length > 1, chances]).toEqual([true, chances.toSorted((a, b) => a - b)]);
    expect(await (await post({ from: 'DFW', to: 'ORD', at })).json()).toEqual(route);
    const numbered = route.flights.map(({ carrier, flight, from }) => ({ carrier, flight, from, at }));
    expect(await (await post(numbered)).json()).toEqual(route.flights);
    const { stdout } = await crosswind(['predict', ...flagsOf({ ...numbered[0], workspace } as never)]);
    expect(stdout).toContain(
      `${numbered[0].flight} from DFW to ORD, leaving ${route.flights[0].at.replace('T', ' at ')}`,
    );
  });

  test('describes its models, its routes and its work', async () => {
    expect(await (await get('/v1/models')).json()).toMatchObject([{ name: 'delay', version: 2, outcome: 'ArrDel15' }]);
    expect(await (await get('/v1/models/delay/choices')).json()).toEqual({
      carriers: expect.arrayContaining([{ code: 'AA', name: 'American Airlines', otherCodes: ['AAL'] }]),
      airports: expect.arrayContaining([expect.objectContaining({ code: 'ORD', name: "Chicago O'Hare, IL" })]),
    });
    expect(await (await get('/openapi.json', {})).json()).toMatchObject({
      components: { schemas: { Question: { required: ['at'] } } },
    });
    await post(FLIGHT);
    expect(await (await get('/metrics')).text()).toMatch(/predictions_total\{model="delay",basis="weather"\} [1-9]/);
  });

  test('wants its token, but for the health check', async () => {
    const statusOf = async (path: string, init = {}) => (await get(path, init)).status;
    expect([
      await statusOf('/healthz'),
      await statusOf('/metrics'),
      await statusOf('/v1/models', { headers: { Authorization: 'Bearer s3cre' } }),
      await statusOf('/v1/predict', { method: 'POST', body: JSON.stringify(FLIGHT) }),
    ]).toEqual([200, 401, 401, 401]);
  });

  test.each([
    [400, 'body', () => '{"carrier":'],
    [400, 'body', () => null],
    [400, 'at', () => ({ ...FLIGHT, at: 'tomorrow' })],
    [400, '[0].at', () => [{ ...FLIGHT, at: '2012-01-28' }]],
    [400, '[1].to', () => [FLIGHT, { ...FLIGHT, to: 'XXX' }]],
    [400, 'model', () => ({ ...FLIGHT, model: trained.outputs.persistModel.files.model })],
    [404, 'model', () => ({ ...FLIGHT, model: 'other' })],
    [413, 'body', () => Array(1001).fill(FLIGHT)],
    [413, 'body', () => ' '.repeat(2 ** 20 + 1)],
  ])('answers %d and names %s', async (status, field, body) => {
    const response = await post(body());
    expect([response.status, await response.json()]).toEqual([status, { field, error: expect.any(String) }]);
  });

  test("a port in use and an empty token are the user's mistakes", async () => {
    const args = ['serve', ...flagsOf({ workspace: trained.workspace.location, port })];
    expect(await crosswind(args)).toMatchObject({ status: 2, error: expect.stringContaining('is in use') });
    const ended = await crosswind(args, { env: { CROSSWIND_SERVE_TOKEN: '' } });
    expect(ended).toMatchObject({ status: 2, error: expect.stringContaining('is empty') });
  });

  test('drops no request across a promotion', async () => {
    const askUntilChanged = async () => {
      for (let version = 2; version === 2;) {
        const response = await post(FLIGHT);
        expect(response.status).toBe(200);
        version = ((await response.json()) as Answer).model.version;
      }
    };
    await Promise.all([askUntilChanged(), askUntilChanged(), promote(trained.workspace.store, 'delay', 1)]);
  });

  test('answers a request under way at SIGTERM, and then ends well', async () => {
    const sent = { ...headers, Expect: '100-continue' };
    const slow = request({ host: '127.0.0.1', port, path: '/v1/predict', method: 'POST', headers: sent });
    await once(slow, 'continue');
    const ended = server.stop();
    await server.waitFor(/Stopping/);
    const [response] = await once(slow.end(JSON.stringify(FLIGHT)), 'response');
    expect(JSON.parse(await text(response))).toMatchObject({ basis: 'weather' });
    expect((await ended).status).toBe(0);
  });
});
