import { setTimeout as sleep } from 'node:timers/promises';
import { Client, Connection, isGrpcServiceError, type ConnectionOptions } from '@temporalio/client';
import { isSearchable } from '../../activities/searchable';
import { InputError, MachineError, messageOf } from '../../core/base/errors';
import { SEARCH_ATTRIBUTES } from '../../workflows/names';
import type { Endpoint } from './target';

const CONNECT_MS = 8000;
const DAY_SECONDS = 86_400;
/** Temporal's `IndexedValueType`. */
const KEYWORD = 2;
const REGISTRATION_MS = 2000;

/** gRPC's status codes. */
export const STATUS = { invalid: 3, deadline: 4, notFound: 5, denied: 7, unavailable: 14, unauthenticated: 16 };

/** The gRPC error behind one of the SDK's. */
export function grpcErrorOf(error: unknown): { code: number; details: string } | undefined {
  if (isGrpcServiceError(error)) return error;
  return error instanceof Error ? grpcErrorOf(error.cause) : undefined;
}

export const isOutage = (error: unknown): boolean =>
  [STATUS.unavailable, STATUS.deadline].includes(grpcErrorOf(error)?.code ?? 0);

export function unreachable(address: string, error: unknown): MachineError {
  const details = (grpcErrorOf(error)?.details ?? messageOf(error))
    .replace(/^No connection established\. Last error: (Error: )?|\.? Resolution note:.*$/gs, '')
    .replace(/\s+/g, ' ');
  return new MachineError(
    `Temporal's server at ${address} can't be reached (${details.trim()}).`,
    'Check the address and the TLS settings, or start a server with `crosswind up`.',
  );
}

function connectionOptionsOf(endpoint: Endpoint): ConnectionOptions {
  if (!/^(127\.[\d.]+|localhost|\[::1\]):/.test(endpoint.address)) return endpoint;
  // A server on this machine that died is back within seconds, and no proxy can reach it.
  const backoff = { 'grpc.initial_reconnect_backoff_ms': 100, 'grpc.max_reconnect_backoff_ms': 500 };
  return { ...endpoint, channelArgs: { ...backoff, 'grpc.enable_http_proxy': 0 } };
}

/** One call with no retry, so that a wrong address, key or namespace shows at once. */
export async function checkServer(endpoint: Endpoint, namespace: string, signal: AbortSignal): Promise<void> {
  const connection = Connection.lazy({ ...connectionOptionsOf(endpoint), interceptors: [] });
  try {
    await connection.withAbortSignal(signal, () =>
      connection.withDeadline(Date.now() + CONNECT_MS, () =>
        connection.workflowService.describeNamespace({ namespace }),
      ),
    );
  } catch (error) {
    const { code, details } = grpcErrorOf(error) ?? {};
    if (code === STATUS.notFound) {
      throw new InputError(`${endpoint.address} has no namespace ${namespace}.`, 'Create it, or give --namespace.');
    }
    if (code === STATUS.denied || code === STATUS.unauthenticated) {
      const remedy = 'Check the namespace, and the API key or certificate.';
      throw new InputError(`${endpoint.address} refuses us in namespace ${namespace} (${details}).`, remedy);
    }
    throw unreachable(endpoint.address, error);
  } finally {
    await connection.close();
  }
}

export const clientFor = (endpoint: Endpoint, namespace: string): Client =>
  new Client({ connection: Connection.lazy(connectionOptionsOf(endpoint)), namespace });

async function registerAttributes(client: Client, aliases: string[]): Promise<void> {
  const missing = Object.values(SEARCH_ATTRIBUTES).filter((name) => !aliases.includes(name));
  if (!missing.length) return;
  const searchAttributes = Object.fromEntries(missing.map((name) => [name, KEYWORD]));
  const { operatorService } = client.connection as Connection;
  // Another command may be first. Whatever else goes wrong, runs do without them.
  await operatorService
    .addSearchAttributes({ namespace: client.options.namespace, searchAttributes })
    .catch(() => undefined);
  for (const limit = Date.now() + REGISTRATION_MS; Date.now() < limit && !(await isSearchable(client));)
    await sleep(20);
}

/**
 * Gives a namespace on the workspace's own server our search attributes, and makes it keep runs for a year, where the
 * dev server's default is a day.
 */
export async function prepareNamespace(client: Client): Promise<void> {
  const {
    workflowService,
    options: { namespace },
  } = client;
  const workflowExecutionRetentionTtl = { seconds: 365 * DAY_SECONDS } as never;
  try {
    const { config } = await workflowService.describeNamespace({ namespace });
    await registerAttributes(client, Object.values(config?.customSearchAttributeAliases ?? {}));
    if (Number(config?.workflowExecutionRetentionTtl?.seconds) > DAY_SECONDS) return;
    await workflowService.updateNamespace({ namespace, config: { workflowExecutionRetentionTtl } });
  } catch (error) {
    if (grpcErrorOf(error)?.code !== STATUS.notFound) throw error;
    throw new InputError(`This workspace's running server has no namespace ${namespace}.`, 'Leave out --namespace.');
  }
}
