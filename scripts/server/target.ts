import { readFileSync } from 'node:fs';
import type { TLSConfig } from '@temporalio/client';
import { Option, type Command } from 'commander';
import { InputError, codeOf } from '../../core/base/errors';
import type { Config, Environment } from '../config/config';

export const DEFAULT_PORT = 7233;
export const DEFAULT_QUEUE = { namespace: 'default', taskQueue: 'crosswind' };

/** Each key of an `env:` entry, and the variables that Temporal's tools read for it. */
const VARIABLES: Record<string, string[]> = {
  address: ['TEMPORAL_ADDRESS'],
  namespace: ['TEMPORAL_NAMESPACE'],
  'task-queue': ['TEMPORAL_TASK_QUEUE'],
  'api-key': ['TEMPORAL_API_KEY'],
  tls: ['TEMPORAL_TLS'],
  'tls-cert-path': ['TEMPORAL_TLS_CLIENT_CERT_PATH', 'TEMPORAL_TLS_CERT'],
  'tls-cert-data': ['TEMPORAL_TLS_CLIENT_CERT_DATA', 'TEMPORAL_TLS_CERT_DATA'],
  'tls-key-path': ['TEMPORAL_TLS_CLIENT_KEY_PATH', 'TEMPORAL_TLS_KEY'],
  'tls-key-data': ['TEMPORAL_TLS_CLIENT_KEY_DATA', 'TEMPORAL_TLS_KEY_DATA'],
  'tls-ca-path': ['TEMPORAL_TLS_SERVER_CA_CERT_PATH', 'TEMPORAL_TLS_CA'],
  'tls-ca-data': ['TEMPORAL_TLS_SERVER_CA_CERT_DATA', 'TEMPORAL_TLS_CA_DATA'],
  'tls-server-name': ['TEMPORAL_TLS_SERVER_NAME'],
};
export const ENVIRONMENT_KEYS = Object.keys(VARIABLES);

export interface ServerFlags {
  address?: string;
  env?: string;
  namespace?: string;
  taskQueue?: string;
}

/** The options that a client's connection and a worker's have in common. */
export interface Endpoint {
  address: string;
  tls?: TLSConfig | false;
  apiKey?: string;
  metadata?: Record<string, string>;
}

export interface Target {
  /** Absent unless the user named a server. */
  endpoint?: Endpoint;
  namespace?: string;
  taskQueue?: string;
}

export function addServerFlags(command: Command, { named = true } = {}): Command {
  const options = [
    ...(named ? [new Option('--address <host:port>', "a Temporal server (default: this workspace's own)")] : []),
    new Option('--env <name>', 'an entry under env: in temporal.yaml'),
    new Option('--namespace <name>', `its namespace (default: ${DEFAULT_QUEUE.namespace})`),
    new Option('--task-queue <name>', `the queue that serves this workspace (default: ${DEFAULT_QUEUE.taskQueue})`),
  ];
  for (const option of options) command.addOption(option.helpGroup('Which server:'));
  return command;
}

function environmentNamed(name: string, { environments, file }: Config): Environment {
  const environment = environments.get(name);
  if (environment) return { ...environment, address: environment.address ?? `127.0.0.1:${DEFAULT_PORT}` };
  const choices = environments.size ? `Give --env one of ${[...environments.keys()].join(', ')}.` : '';
  throw new InputError(`There is no env ${name}.`, choices || 'Add it under env: in temporal.yaml.', { file });
}

function checkedAddress(address: string): string {
  const match = /^([\w.-]+|\[[\da-f:]+\])(?::(\d{1,5}))?$/i.exec(address);
  const port = Number(match?.[2] ?? DEFAULT_PORT);
  if (match && port >= 1 && port <= 65_535 && !/^\d+$/.test(match[1])) return `${match[1]}:${port}`;
  const shown = JSON.stringify(address.replace(/[^/]*@/, ''));
  throw new InputError(`The address can't be ${shown}.`, 'Give a host and port, such as 127.0.0.1:7233.');
}

function tlsOf(values: Environment): TLSConfig | false {
  const [crt, key, ca] = ['cert', 'key', 'ca'].map((part) => {
    const [data, file] = [values[`tls-${part}-data`], values[`tls-${part}-path`]];
    try {
      return data ? Buffer.from(data) : file ? readFileSync(file) : undefined;
    } catch (error) {
      throw new InputError(`This can't be read (${codeOf(error)}).`, `Check tls-${part}-path.`, { file });
    }
  });
  if (!crt !== !key) throw new InputError('A TLS certificate and its key go together.', 'Give both, or neither.');
  if (values.tls && !/^(true|false|1|0)$/i.test(values.tls)) {
    throw new InputError(`tls can't be ${JSON.stringify(values.tls)}.`, 'Give true or false.');
  }
  const serverNameOverride = values['tls-server-name'];
  const wanted = values.tls ? /true|1/i.test(values.tls) : crt || ca || serverNameOverride || values['api-key'];
  if (!wanted) return false;
  return { serverNameOverride, serverRootCACertificate: ca, clientCertPair: crt && key && { crt, key } };
}

function metadataOf(variables: NodeJS.ProcessEnv): Record<string, string> {
  const pairs = Object.entries(variables).flatMap(([name, value = '']) => {
    const header = /^TEMPORAL_GRPC_META_(.+)/.exec(name)?.[1];
    return header ? [[header.toLowerCase().replaceAll('_', '-'), value] as const] : [];
  });
  return Object.fromEntries(pairs);
}

/** What the user said of the server. As in Temporal's own tools, flags win over `--env`, and that over variables. */
export function targetOf(flags: ServerFlags, config: Config, variables = process.env): Target {
  const name = flags.env ?? (variables.TEMPORAL_ENV || undefined);
  const named = name === undefined ? {} : environmentNamed(name, config);
  const given: Environment = { address: flags.address, namespace: flags.namespace, 'task-queue': flags.taskQueue };
  const values: Environment = {};
  for (const [key, names] of Object.entries(VARIABLES)) {
    if (given[key] === '') throw new InputError(`--${key} is empty.`, 'Give it a value, or leave it out.');
    values[key] = given[key] ?? named[key] ?? names.map((variable) => variables[variable]).find(Boolean);
  }
  const queue = { namespace: values.namespace, taskQueue: values['task-queue'] };
  if (values.address) {
    const endpoint = { address: checkedAddress(values.address), tls: tlsOf(values), apiKey: values['api-key'] };
    return { ...queue, endpoint: { ...endpoint, metadata: metadataOf(variables) } };
  }
  if (variables.TEMPORAL_PROFILE) {
    throw new InputError("TEMPORAL_PROFILE is set, but Crosswind doesn't read profiles.", 'Use --env or --address.');
  }
  return queue;
}
