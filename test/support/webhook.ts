import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { RunNotice } from '../../core/engine/history/entry';

export const SECRET = 'T0P-s3cret';

/** A webhook on loopback. `answer` gives each request's status, or nothing to leave it hanging. */
export async function startWebhook() {
  const hook = {
    url: '',
    requests: [] as { notice: RunNotice; status?: number; path?: string; headers: IncomingHttpHeaders }[],
    answer: (): number | undefined => 200,
    of: (workflowId: string) => hook.requests.filter(({ notice }) => notice.workflowId === workflowId),
    taken: (workflowId: string) => hook.of(workflowId).find(({ status }) => status === 200)?.notice,
    close: () => server.close().closeAllConnections(),
  };
  const server = createServer(async (request, response) => {
    const notice = JSON.parse(await text(request));
    const status = hook.answer();
    hook.requests.push({ notice, status, path: request.url, headers: request.headers });
    if (status)
      response
        .writeHead(status, { location: '/elsewhere', ...(status === 429 && { 'retry-after': '1.5' }) })
        .end(`No such hook: ${request.url}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  hook.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/${SECRET}`;
  return hook;
}
