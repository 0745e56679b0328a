import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import type { TrainResult } from '../../index';
import { describeWithS3, startS3, type BucketServer } from '../support/buckets';
import { crosswindJson, startProgram } from '../support/cli';
import { scratch } from '../support/folders';
import { startServer, type TestServer } from '../support/server';
import { INPUT_FLAGS, releasedJson, releasedText } from './fixture';
import { expectSameScoresFile } from './scores';

interface StoredObject {
  key: string;
  etag: string;
  metadata: Record<string, string>;
  encoding: 'utf8' | 'base64';
  body: string;
}

interface Collected {
  removed: { kind: string; name: string }[];
}

const [Bucket, PREFIX] = ['crosswind', 'released/'];
const WORKSPACE = `s3://${Bucket}/released`;
const OBJECTS = releasedJson<StoredObject[]>('bucket/objects.json.br');
const PRINTED = releasedJson<{ list: object[]; show: object; history: object[]; gc: Collected }>('bucket/printed.json');

const bytesOf = ({ body, encoding }: StoredObject) => Buffer.from(body, encoding);
const under = (folder: string) => OBJECTS.filter(({ key }) => key.startsWith(`${folder}/`));
const resultOf = (key: string) => /^results\/([^/]+\/[^/]+)/.exec(key)?.[1];
const namesOf = ({ removed }: Collected) => removed.map(({ name }) => name).sort();

// The release trained version 1 on January, and then made results that no run needs by scoring February.
// The tests follow one another in this one workspace.
describeWithS3()('a bucket workspace that the release wrote', () => {
  let server: BucketServer;
  let temporal: TestServer;
  let s3: S3;

  // Each command has an empty cache, so what it reads comes from the bucket.
  const run = <Value>(...args: string[]) =>
    crosswindJson<Value>([...args, '--workspace', WORKSPACE], { env: { ...server.env(), XDG_CACHE_HOME: scratch() } });

  async function expectUntouched(objects: StoredObject[]) {
    const { Contents = [] } = await s3.listObjectsV2({ Bucket, Prefix: PREFIX });
    const tags = new Map(Contents.map(({ Key, ETag }) => [Key, ETag]));
    expect(objects.length).toBeGreaterThan(0);
    expect(objects.filter(({ key, etag }) => tags.get(PREFIX + key) !== etag).map(({ key }) => key)).toEqual([]);
  }

  beforeAll(async () => {
    [server, temporal] = await Promise.all([startS3(), startServer()]);
    const { AWS_ENDPOINT_URL: endpoint, AWS_REGION: region, AWS_ACCESS_KEY_ID: accessKeyId } = server.env();
    const credentials = { accessKeyId, secretAccessKey: server.secret };
    s3 = new S3({ endpoint, region, credentials, forcePathStyle: true });
    await Promise.all(
      OBJECTS.map((object) =>
        s3.putObject({ Bucket, Key: PREFIX + object.key, Body: bytesOf(object), Metadata: object.metadata }),
      ),
    );
    // Manifests hold their files' ETags, so this is only the same workspace if those came out the same.
    await expectUntouched(OBJECTS);
  });
  afterAll(() => Promise.all([server?.stop(), temporal?.stop()]));

  test.each(['list', 'show', 'history'] as const)('`models %s` says what it said then', async (command) => {
    expect(await run('models', command)).toMatchObject(PRINTED[command]);
  });

  test('every cached result is found, and its files are read', async () => {
    const expected: Record<string, Record<string, string>> = {};
    for (const object of under('results')) {
      const files = (expected[resultOf(object.key)!] ??= {});
      if (object.key.endsWith('/manifest.json')) continue;
      files[`${WORKSPACE}/${object.key}`] = createHash('sha256').update(bytesOf(object)).digest('hex');
    }
    const args = [join(__dirname, 'cache-reader.cjs'), temporal.address, WORKSPACE];
    const { status, stdout, stderr } = await startProgram(process.execPath, args, { env: server.env() }).ended;
    if (status !== 0) throw new Error(stderr);
    expect(JSON.parse(stdout)).toEqual(expected);
  });

  test("gc removes what no run needs, and keeps the model and the last run's records and cache", async () => {
    const unneeded = namesOf(PRINTED.gc);
    expect(unneeded.length).toBeGreaterThan(0);
    expect(namesOf(await run<Collected>('gc'))).toEqual(unneeded);
    const needed = under('results').filter(({ key }) => !unneeded.includes(resultOf(key)!));
    await expectUntouched([...needed, ...under('models/delay/v1'), ...under('runs')]);
  });

  test('its champion gives the same scores', async () => {
    const out = join(scratch(), 'scores.csv');
    await run('score', '--model', 'delay', ...INPUT_FLAGS, '--out', out);
    expectSameScoresFile(readFileSync(out, 'utf8'), releasedText('bucket/scores.csv.gz'));
  });

  test('training on another month adds version 2, and leaves version 1 as it was', async () => {
    const { model } = await run<TrainResult>('train', ...INPUT_FLAGS);
    expect(model).toMatchObject({ name: 'delay', version: 2 });
    expect(await run('models', 'list')).toMatchObject([
      { ...PRINTED.list[0], champion: !model!.promoted },
      { version: 2, champion: model!.promoted },
    ]);
    await expectUntouched(under('models/delay/v1'));
  });
});
