import { once } from 'node:events';
import { get } from 'node:http';
import { connect } from 'node:net';
import { Hono } from 'hono';
import type { App } from '../../scripts/serving/app';
import { listen } from '../../scripts/serving/listen';
import { LOOPBACK } from '../../workers/server/free-port';
import { sparePort } from '../support/ports';

test("a stop closes a browser's spare connection while it still waits for a request under way", async () => {
  const port = await sparePort();
  const app = new Hono().get('/', ({ text }) => text('answered')) as unknown as App;
  const { url, drain } = await listen(app, LOOPBACK, port);
  const [spare, slow] = [connect(port, LOOPBACK), connect(port, LOOPBACK)];
  await new Promise((resolve) => slow.write('GET / HTTP/1.1\r\n', resolve));
  // Once a later connection is answered, the server has those two.
  await (await fetch(url)).text();

  const drained = drain();
  await once(spare.resume(), 'close');
  slow.write('Host: localhost\r\n\r\n');
  expect(String((await once(slow, 'data'))[0])).toMatch(/^HTTP\/1.1 200/);
  await drained;
}, 15_000);

test("on loopback it answers only to loopback's names, and to those that it is given", async () => {
  const app = new Hono().get('/', ({ text }) => text('answered')) as unknown as App;
  const { url, drain } = await listen(app, LOOPBACK, 0, ['Delays.example']);
  const statusFor = async (host: string) =>
    (await once(get(url, { headers: { host } }), 'response'))[0].resume().statusCode;
  const own = ['localhost:8080', 'LOCALHOST.', 'app.localhost', '127.0.0.1:9', '[::1]:8080', 'delays.example:443'];
  const foreign = ['other.example', 'localhost.example', '127.0.0.1.example:8080', 'notlocalhost'];
  expect(await Promise.all([...own, ...foreign].map(statusFor))).toEqual([
    ...own.map(() => 200),
    ...foreign.map(() => 403),
  ]);
  await drain();
});
