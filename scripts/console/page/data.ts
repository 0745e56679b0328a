import { createContext } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../core/base/errors';
import type { SessionView } from '../views';
import { addressOf, type Query } from './address';

const ACTED = 'acted';
export const PAUSE_MS = { checking: 400, live: 1000, quiet: 4000 };

export const Session = createContext<SessionView>({});

export const api = (path: string[], query?: Query): string => addressOf(['api', ...path], query);

async function ask(address: string, init?: RequestInit): Promise<string> {
  const response = await fetch(address, init).catch(() => {
    throw new Error("The console's server doesn't answer. What you see may be out of date.");
  });
  if (response.ok) return response.text();
  const body = (await response.json().catch(() => ({}))) as { error?: string };
  throw new Error(body.error ?? `The server answered ${response.status}.`);
}

export async function post<Answer>(address: string, body: object): Promise<Answer> {
  const headers = { 'Content-Type': 'application/json' };
  return JSON.parse(await ask(address, { method: 'POST', headers, body: JSON.stringify(body) })) as Answer;
}

/** Has every view look again. */
export const refresh = (): void => void dispatchEvent(new Event(ACTED));

export interface Loaded<Data> {
  data?: Data;
  error?: string;
}

/**
 * What the server says at an address, kept fresh while the page is in sight.
 * @param pauseOf How long to wait before asking again.
 * @param version Asks again at once when this changes.
 */
export function useData<Data>(
  address: string,
  pauseOf: (data: Data) => number = () => PAUSE_MS.quiet,
  version?: unknown,
): Loaded<Data> {
  const [loaded, setLoaded] = useState<Loaded<Data> & { address?: string }>({});
  const pause = useRef(pauseOf);
  pause.current = pauseOf;
  useEffect(() => {
    let [turn, timer, last] = [0, 0, undefined as { text: string; data: Data } | undefined];
    async function look(): Promise<void> {
      const mine = ++turn;
      clearTimeout(timer);
      if (document.hidden && last) return;
      let ms = PAUSE_MS.quiet;
      try {
        const text = await ask(address);
        if (mine !== turn) return;
        if (text !== last?.text) last = { text, data: JSON.parse(text) as Data };
        const { data } = last;
        setLoaded((old) => (old.data === data && old.address === address && !old.error ? old : { address, data }));
        ms = pause.current(data);
      } catch (error) {
        if (mine !== turn) return;
        setLoaded({ address, data: last?.data, error: messageOf(error) });
      }
      if (ms < Infinity) timer = window.setTimeout(again, ms);
    }
    const again = (): void => void look();
    const events = [ACTED, 'visibilitychange'];
    for (const event of events) addEventListener(event, again);
    again();
    return () => {
      turn++;
      clearTimeout(timer);
      for (const event of events) removeEventListener(event, again);
    };
  }, [address, version]);
  return loaded.address === address ? loaded : {};
}
