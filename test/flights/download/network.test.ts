import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request, type Server } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { crosswind } from '../../support/cli';
import { ROOT, scratch } from '../../support/folders';
import { mirror } from './published';
import { startSite, type TestSite } from './site-server';

const LOOPBACK = '127.0.0.1';
const certificate = join(scratch(), 'site.pem');
const proxied: string[] = [];
let site: TestSite;
let servers: Server[];
let secure: string;
let proxy: string;

const listen = async (server: Server) => {
  await once(server.listen(0, LOOPBACK), 'listening');
  return (server.address() as AddressInfo).port;
};

beforeAll(async () => {
  site = await startSite();
  await mirror(site, '2024-01');
  const make = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=site`;
  const files = ['-addext', 'subjectAltName=DNS:localhost', '-keyout', `${certificate}.key`, '-out', certificate];
  execFileSync('openssl', [...make.split(' '), ...files], { stdio: 'ignore' });

  // Whatever they are asked for, both pass it on to our own site.
  const relay: Parameters<typeof createServer>[1] = ({ url, headers }, response) => {
    const onward = new URL(new URL(url!, site.url).pathname, site.url);
    request(onward, { headers }, (answer) => answer.pipe(response.writeHead(answer.statusCode!, answer.headers))).end();
  };
  const tls = createSecureServer({ cert: readFileSync(certificate), key: readFileSync(`${certificate}.key`) }, relay);
  const port = await listen(tls);
  const forward = createServer((incoming, response) => (proxied.push('GET'), relay(incoming, response)));
  forward.on('connect', ({ headers }, socket) => {
    proxied.push('CONNECT');
    socket.on('error', () => {});
    if (headers['proxy-authorization'] !== `Basic ${btoa('me:secret')}`) return socket.end('HTTP/1.1 407 Who\r\n\r\n');
    const onward = connect(port, LOOPBACK, () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
    socket.pipe(onward.on('error', () => socket.destroy())).pipe(socket);
  });
  [servers, secure, proxy] = [[tls, forward], `https://localhost:${port}`, `${LOOPBACK}:${await listen(forward)}`];
});
beforeEach(() => void (proxied.length = 0));
afterAll(() => {
  site.close();
  for (const server of servers) server.close().closeAllConnections();
});

const downloadFrom = (origin: string, env: Record<string, string>) =>
  crosswind(['download', '2024-01', '--bts-url', `${origin}/bts`, '--ghcnh-url', `${origin}/ghcnh`], { env });

test('HTTPS_PROXY gets a tunnel, with its password', async () => {
  const env = { HTTPS_PROXY: `http://me:secret@${proxy}`, NODE_EXTRA_CA_CERTS: certificate };
  expect(await downloadFrom(secure, env)).toMatchObject({ status: 0, stdout: expect.stringContaining('4 files') });
  expect(new Set(proxied)).toEqual(new Set(['CONNECT']));
});

test.each([
  ['', ['GET']],
  [`example.test,${LOOPBACK}`, []],
])('with http_proxy and NO_PROXY=%s, the proxy sees %j', async (NO_PROXY, seen) => {
  expect(await downloadFrom(site.url, { http_proxy: proxy, NO_PROXY })).toMatchObject({ status: 0 });
  expect([...new Set(proxied)]).toEqual(seen);
});

test("a proxy's refusal is named at once, without the password", async () => {
  const { status, stderr } = await downloadFrom(secure, { HTTPS_PROXY: `http://me:hunter2@${proxy}` });
  expect([status, stderr]).toEqual([1, expect.stringContaining('the proxy answered 407. Check HTTPS_PROXY')]);
  expect(stderr).not.toMatch(/hunter2|trying again/);
});

test('a certificate that is not trusted gets its remedy, and no retry', async () => {
  const { status, stderr } = await downloadFrom(secure, {});
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/certificate could not be verified.*NODE_EXTRA_CA_CERTS/),
  ]);
  expect(stderr).not.toMatch(/trying again|command again/);
});

test.each([
  ['', 1],
  ['example.test, .localhost', 0],
])('S3 uses HTTPS_PROXY, with NO_PROXY=%s, %i times', async (NO_PROXY, tunnels) => {
  const script = `
    require('./dist/core/engine/bucket/s3-client').s3Clients('bucket', '${secure}').then(async ({ anonymous }) => {
      const answer = await anonymous.headObject({ Bucket: 'bucket', Key: 'none' }).catch((error) => error);
      console.log(answer.$metadata.httpStatusCode);
      process.exit();
    });`;
  const env = {
    HTTPS_PROXY: `me:secret@${proxy}`,
    NO_PROXY,
    NODE_EXTRA_CA_CERTS: certificate,
    AWS_ENDPOINT_URL: secure,
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  const { stdout } = await promisify(execFile)(process.execPath, ['-e', script], { cwd: ROOT, env });
  expect([stdout, proxied.length]).toEqual(['404\n', tunnels]);
});
