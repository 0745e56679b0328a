import type { Dispatcher } from 'undici';
import { InputError } from './errors';

const variable = (name: string): string | undefined =>
  process.env[name.toLowerCase()] || process.env[name] || undefined;

function proxyIn(name: string): string | undefined {
  const text = variable(name)?.trim();
  if (!text) return undefined;
  const url = text.includes('://') ? text : `http://${text}`;
  if (/^https?:/i.test(url) && URL.canParse(url)) return url;
  // The value is not shown, since it may hold a password.
  throw new InputError(`${name} is not the URL of an HTTP proxy.`, 'Write it as http://HOST:PORT.');
}

const dispatchers = new Map<string, Dispatcher>();

type Request = Pick<RequestInit, 'method' | 'redirect' | 'signal'> & { headers: Record<string, string>; body?: string };

/** A request that honours HTTPS_PROXY, HTTP_PROXY and NO_PROXY, which Node's own `fetch` does not. */
export async function fetchByProxy(url: URL, request: Request): Promise<Response> {
  const [httpProxy, httpsProxy] = ['HTTP_PROXY', 'HTTPS_PROXY'].map(proxyIn);
  if (!httpProxy && !httpsProxy) return fetch(url, request);
  const undici = await import('undici');
  // Most proxies open tunnels only to port 443, so plain HTTP is handed to them as it is.
  const settings = { httpProxy, httpsProxy, noProxy: variable('NO_PROXY') ?? '', proxyTunnel: false };
  const key = JSON.stringify(settings);
  if (!dispatchers.has(key)) dispatchers.set(key, new undici.EnvHttpProxyAgent(settings));
  return (await undici.fetch(url, { ...request, dispatcher: dispatchers.get(key) })) as unknown as Response;
}

/** Whether NO_PROXY lists the host, or a domain that it is in. */
function isExempt({ hostname, port }: URL): boolean {
  const entries = (variable('NO_PROXY') ?? '').toLowerCase().split(/[\s,]+/);
  const names = [`.${hostname}`, `.${hostname}:${port || 443}`];
  return entries.some((entry) => entry === '*' || names.some((name) => name.endsWith(entry.replace(/^\*?\.?/, '.'))));
}

/**
 * HTTPS_PROXY, if a client with its own agent should reach this service through it. One that speaks plain HTTP is
 * nearby, and a proxy of another kind, such as SOCKS, was not set for us.
 */
export function tunnelFor(url: URL): string | undefined {
  const foreign = /^(?!https?:)\w+:\/\//i.test(variable('HTTPS_PROXY')?.trim() ?? '');
  return url.protocol !== 'https:' || foreign || isExempt(url) ? undefined : proxyIn('HTTPS_PROXY');
}
