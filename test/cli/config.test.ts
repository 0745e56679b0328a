import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hyphenated } from '../../core/base/wording';
import { OPTION_NAMES } from '../../core/pipeline/options/options';
import { choosePipeline } from '../../scripts/config/choose-pipeline';
import type { Config } from '../../scripts/config/config';
import { readConfig } from '../../scripts/config/read-config';
import { SETTING_NAMES, keyOfSetting } from '../../scripts/config/settings';
import { ENVIRONMENT_KEYS, targetOf } from '../../scripts/server/target';
import { ROOT, scratch } from '../support/folders';

async function read(content: string | Uint8Array, others: Record<string, string> = {}) {
  const folder = scratch({ 'temporal.yaml': content, ...others });
  return { folder, config: await readConfig(join(folder, 'temporal.yaml')) };
}

const PIPELINE = `pipelines:
  delay:
    flights: données/flights
    weather: s3://bucket/weather
    test: 2012
    max-iterations: 7
    schedule: "30 3 * * *"
    time-zone: america/new_york
`;

describe('temporal.yaml', () => {
  const utf16 = Buffer.from(`\uFEFF${PIPELINE}`, 'utf16le');
  test.each<[string, string | Uint8Array]>([
    ['as it is', PIPELINE],
    ['with a byte-order mark', `\uFEFF${PIPELINE}`],
    ['with CRLF', PIPELINE.replaceAll('\n', '\r\n')],
    ['with CR', PIPELINE.replaceAll('\n', '\r')],
    ['in UTF-16', utf16],
    ['in big-endian UTF-16', Buffer.from(utf16).swap16()],
    ['in UTF-16 without a mark', utf16.subarray(2)],
    ['in Latin-1', Buffer.from(PIPELINE, 'latin1')],
    ['indented with no-break spaces', PIPELINE.replaceAll('  ', '\u00a0\u00a0')],
    ['with options left empty', `${PIPELINE}    stations:\n    formula: ~\n`],
  ])('is read %s', async (_, content) => {
    const { folder, config } = await read(content);
    expect(config.pipelines.get('delay')).toEqual({
      options: {
        name: 'delay',
        flights: join(folder, 'données/flights'),
        weather: 's3://bucket/weather',
        test: '2012',
        maxIterations: 7,
      },
      schedule: { cron: '30 3 * * *', timeZone: 'America/New_York', place: expect.objectContaining({ line: 7 }) },
    });
  });

  test('lets pipelines share options through anchors, and keeps a name that looks like a number', async () => {
    const { config } = await read(
      'pipelines:\n  a: &base\n    lead: 1\n    test: 2012\n  1.10:\n    <<: *base\n    lead: 2\n',
    );
    expect(config.pipelines.get('1.10')?.options).toEqual({ name: '1.10', lead: 2, test: '2012' });
  });

  test.each([
    ['TRUE', true],
    ['True', true],
    ['FALSE', false],
  ])('takes %s for %s', async (text, refit) => {
    const { config } = await read(`pipelines:\n  a:\n    refit: ${text}\n`);
    expect(config.pipelines.get('a')?.options).toEqual({ name: 'a', refit });
  });

  test("holds this machine's settings", async () => {
    const { folder, config } = await read(
      'settings:\n  worker:\n    threads: 3\n    memory: 1GiB\n    input-roots: data, s3://b/in\n    health-port: 8080\n',
    );
    const inputRoots = [join(folder, 'data'), 's3://b/in'];
    expect(config.settings).toEqual({ threads: 3, memory: 2 ** 30, inputRoots, healthPort: '127.0.0.1:8080' });
  });

  test.each([
    ['pipeline:\n  delay:\n', /line 1: There is no option pipeline here\. Did you mean pipelines\?/],
    [`${PIPELINE}    maxIterations: 3\n`, /line 9: .* Did you mean max-iterations\?/],
    [`${PIPELINE}    lead: soon\n`, /line 9: lead can't be "soon"\. Give a whole number from 0 to 48/],
    [`${PIPELINE}    test: 2013\n`, /line 9: This is not valid YAML: Map keys must be unique/],
    [`${PIPELINE}    stations: [a, b]\n`, /line 9: stations has a list/],
    [`${PIPELINE}    stations: *.csv\n`, /line 9: .*needs quotes/],
    [`${PIPELINE}    param-a: 1\n`, /line 9: param-a sets a graph file's parameter/],
    [
      'pipelines:\n  p:\n    graph: g.yaml\n    schedul: x\n',
      /Did you mean schedule\? The options are graph, .*param-NAME\.$/,
    ],
    [`${PIPELINE}    stations: “a.csv”\n`, /line 9: stations has curly quotes/],
    [`${PIPELINE}    name: other\n`, /line 9: This pipeline's name is its key/],
    [PIPELINE.replace('america/new_york', 'Mars/Olympus'), /line 8: time-zone can't be "Mars\/Olympus"/],
    ['pipelines:\n  flights: data\n', /line 2: flights has a value/],
    ['pipelines:\n  ../up:\n    lead: 1\n', /line 2: name can't be "..\/up"/],
    ['pipelines:\n\tdelay:\n', /line 2: .*Indent with spaces/],
    ['env:\n  prod:\n    adress: a:1\n', /line 3: .*Did you mean address\?/],
    ['settings:\n  worker:\n    memory: 512\n', /line 3: memory can't be "512"\. Give a size such as/],
  ])('points at the mistake in %j', async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  test('of the repository adds nothing to a run that names its own files', async () => {
    const given = { flights: '/f', weather: '/w' };
    expect(choosePipeline(given, await readConfig(join(ROOT, 'temporal.yaml')))).toEqual({ name: 'delay', ...given });
  });

  test('has every key in the manual', () => {
    const manual = ['commands', 'operations'].map((page) => readFileSync(join(ROOT, `docs/${page}.md`), 'utf8')).join();
    const keys = [...OPTION_NAMES.map(hyphenated), ...SETTING_NAMES.map(keyOfSetting), ...ENVIRONMENT_KEYS];
    expect(keys.filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
  });
});

describe('the pipeline that a command means', () => {
  const one = 'pipelines:\n  jfk:\n    flights: /jfk\n    lead: 1\n';
  const two = `${one}  ord:\n    flights: /ord\n`;

  test.each([
    [one, {}, { name: 'jfk', flights: '/jfk', lead: 1 }],
    [one, { lead: 2 }, { name: 'jfk', flights: '/jfk', lead: 2 }],
    [one, { flights: '/f', weather: '/w' }, { flights: '/f', weather: '/w' }],
    [two, { name: 'ord' }, { name: 'ord', flights: '/ord' }],
    [
      `${two}  delay:\n    lead: 3\n`,
      { flights: '/f', weather: '/w' },
      { name: 'delay', lead: 3, flights: '/f', weather: '/w' },
    ],
  ])('in %j with %j', async (content, given, expected) => {
    expect(choosePipeline(given, (await read(content)).config)).toEqual(expected);
  });

  test('is asked for where it is in doubt', async () => {
    const { config } = await read(two);
    expect(() => choosePipeline({}, config)).toThrow(/several pipelines\. Give --name one of jfk, ord/);
    expect(() => choosePipeline({ name: 'lax' }, config)).toThrow(/There is no pipeline lax/);
  });
});

describe('the server that a command means', () => {
  const file =
    'env:\n  prod:\n    address: prod:1\n    namespace: ns\n    tls-cert-path: c.pem\n    tls-key-path: k.pem\n';
  let config: Config;
  beforeAll(async () => ({ config } = await read(file, { 'c.pem': 'CERT', 'k.pem': 'KEY' })));

  test("is the workspace's own unless one is named", () => {
    expect(targetOf({}, config, {}).endpoint).toBeUndefined();
  });

  test('comes from flags, then --env, then variables', () => {
    const variables = { TEMPORAL_ADDRESS: 'other', TEMPORAL_NAMESPACE: 'x', TEMPORAL_TASK_QUEUE: 'q' };
    expect(targetOf({}, config, variables)).toMatchObject({ endpoint: { address: 'other:7233', tls: false } });
    expect(targetOf({ env: 'prod', address: 'flag:2' }, config, variables)).toMatchObject({
      namespace: 'ns',
      taskQueue: 'q',
      endpoint: { address: 'flag:2', tls: { clientCertPair: { crt: Buffer.from('CERT'), key: Buffer.from('KEY') } } },
    });
  });

  test('gets an API key only over TLS, unless that is turned off', () => {
    const variables = { TEMPORAL_ADDRESS: 'cloud:7233', TEMPORAL_API_KEY: 'secret' };
    expect(targetOf({}, config, variables).endpoint).toMatchObject({ apiKey: 'secret', tls: {} });
    expect(targetOf({}, config, { ...variables, TEMPORAL_TLS: 'false' }).endpoint?.tls).toBe(false);
  });

  test.each([
    [{ env: 'stage' }, {}, /There is no env stage\. Give --env one of prod/],
    [{ address: 'http://host:7233' }, {}, /Give a host and port/],
    [{ address: '7233' }, {}, /Give a host and port/],
    [{ address: 'a:1' }, { TEMPORAL_TLS_CLIENT_CERT_DATA: 'CERT' }, /certificate and its key go together/],
    [{ address: 'a:1' }, { TEMPORAL_TLS_CA: '/no/such.pem' }, /\/no\/such\.pem: This can't be read/],
    [{}, { TEMPORAL_PROFILE: 'cloud' }, /doesn't read profiles/],
  ])("can't be %j with %j", (flags, variables, message) => {
    expect(() => targetOf(flags, config, variables)).toThrow(message);
  });
});
