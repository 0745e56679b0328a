import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream';
import { createServer } from 'node:tls';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { LOOPBACK } from '../../workers/server/free-port';
import { crosswind, crosswindJson, startCrosswind } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWith, program } from '../support/outside';
import { startServer } from '../support/server';
import { flagsOf, smallData } from '../support/training';
import { sparePort } from '../support/ports';

/** Writes ca.pem, and server.pem and client.pem with their keys. */
function makeCertificates(cwd: string) {
  const make = (name: string, ...more: string[]) => {
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes', '-keyout', `${name}.key`];
    execFileSync('openssl', ['req', '-x509', ...key, '-subj', `/CN=${name}`, '-out', `${name}.pem`, ...more], {
      cwd,
      stdio: 'pipe',
    });
  };
  make('ca');
  const leaf = ['-CA', 'ca.pem', '-CAkey', 'ca.key', '-addext', 'basicConstraints=CA:FALSE'];
  for (const name of ['server', 'client']) make(name, ...leaf, '-addext', `subjectAltName=DNS:${name}.test`);
}

/** Lets through to the dev server only those with a certificate. */
async function guardWithTls(folder: string, address: string) {
  const [ca, cert, key] = ['ca.pem', 'server.pem', 'server.key'].map((name) => readFileSync(join(folder, name)));
  const guard = createServer({ ca, cert, key, requestCert: true, ALPNProtocols: ['h2'] }, (socket) =>
    pipeline(socket, connect(Number(address.split(':')[1]), LOOPBACK), socket, () => {}),
  );
  const port = await sparePort();
  await once(guard.listen(port, LOOPBACK), 'listening');
  return { port, close: () => guard.close() };
}

describeWith('temporal or openssl', program('temporal') && program('openssl'))('a worker for a cluster', () => {
  test('connects by mutual TLS, reports its health, keeps to its roots and ends on SIGTERM', async () => {
    const [server, data] = [await startServer(['--namespace', 'flights']), smallData({ to: '2012-01', flights: 600 })];
    const certificates = scratch();
    makeCertificates(certificates);
    const guard = await guardWithTls(certificates, server.address);
    const [health, metrics] = [await sparePort(), await sparePort()];
    const cwd = scratch({
      'temporal.yaml': `
env:
  prod:
    address: ${LOOPBACK}:${guard.port}
    namespace: flights
    task-queue: nightly
    tls-server-name: server.test
    tls-ca-path: ${certificates}/ca.pem
    tls-cert-path: ${certificates}/client.pem
    tls-key-path: ${certificates}/client.key
pipelines:
  other:
    test: 1999
settings:
  worker:
    threads: 1
    input-roots: ${dirname(data.flights)}
    health-port: ${health}
`,
    });
    const worker = startCrosswind(['worker', '--env', 'prod', '--metrics-port', String(metrics)], { cwd });
    try {
      await worker.waitFor(/nightly, in namespace flights[^]*1 thread,[^]*^ready$/m);
      expect((await fetch(`http://${LOOPBACK}:${health}/`)).status).toBe(200);

      const tls = {
        TEMPORAL_ADDRESS: `${LOOPBACK}:${guard.port}`,
        TEMPORAL_TLS_SERVER_NAME: 'server.test',
        TEMPORAL_TLS_SERVER_CA_CERT_PATH: join(certificates, 'ca.pem'),
      };
      const stranger = await crosswind(['train', ...flagsOf(data)], { env: tls });
      expect(stranger).toMatchObject({ status: 1, error: expect.stringContaining("can't be reached") });

      // Nothing of the worker's only pipeline may leak into a run that the client has described in full.
      const result = await crosswindJson<TrainResult>(['train', '--env', 'prod', ...flagsOf(data)], { cwd });
      expect(result.model).toMatchObject({ name: 'delay', version: 1 });
      expect(await (await fetch(`http://${LOOPBACK}:${metrics}/metrics`)).text()).toContain(
        'activity_type="joinOrigin"',
      );

      const outside = flagsOf({ ...data, flights: smallData({ to: '2012-01', flights: 50 }).flights });
      const refused = await crosswind(['train', '--env', 'prod', ...outside], { cwd });
      expect(refused).toMatchObject({ status: 2, error: expect.stringMatching(/root/) });
      expect(await worker.stop('SIGTERM')).toMatchObject({ status: 0 });
    } finally {
      await worker.stop('SIGKILL');
      await server.stop();
      guard.close();
    }
  });
});
