// Every view has an address, and all that a person has chosen is in it.
import { useEffect, useState } from 'preact/hooks';

export type Query = Record<string, string | undefined>;

const MOVED = 'popstate';

export function addressOf(path: string[], query: Query = {}): string {
  const search = new URLSearchParams(
    Object.entries(query).filter((pair): pair is [string, string] => pair[1] !== undefined),
  );
  return `/${path.map(encodeURIComponent).join('/')}${search.size ? `?${search}` : ''}`;
}

export const pathNow = (): string[] => location.pathname.split('/').filter(Boolean).map(decodeURIComponent);
export const queryNow = (): Query => Object.fromEntries(new URLSearchParams(location.search));

/** This view's address, with some choices changed. */
export const here = (change: Query): string => addressOf(pathNow(), { ...queryNow(), ...change });

export const paramQuery = (params: Record<string, string | null> = {}): Query =>
  Object.fromEntries(Object.entries(params).map(([name, value]) => [`param.${name}`, value ?? undefined]));

export function go(address: string, isReplacing = false): void {
  const from = location.pathname;
  history[isReplacing ? 'replaceState' : 'pushState'](null, '', address);
  if (location.pathname !== from) {
    scrollTo(0, 0);
    document.querySelector('main')?.focus({ preventScroll: true });
  }
  dispatchEvent(new Event(MOVED));
}

function followLink(event: MouseEvent): void {
  const link = (event.target as Element).closest('a');
  const isPlain = !(event.defaultPrevented || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
  if (!link || !isPlain || link.origin !== location.origin || link.hash || link.pathname.startsWith('/api/')) return;
  event.preventDefault();
  go(link.href);
}

/** Draws again whenever the address changes. */
export function useAddress(): void {
  const [, setAddress] = useState(location.href);
  useEffect(() => {
    addEventListener(MOVED, () => setAddress(location.href));
    addEventListener('click', followLink);
  }, []);
}

export function useTitle(title: string): void {
  useEffect(() => void (document.title = `${title} · Crosswind`), [title]);
}
