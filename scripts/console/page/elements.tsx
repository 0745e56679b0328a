// The small pieces that all views share.
import type { ComponentChildren, VNode } from 'preact';
import type { Sighting } from '../../../core/engine/runs/step-record';
import { here, type Query } from './address';
import type { Loaded } from './data';
import { exactTime, nearTime } from './words';

const STATE_WORDS: Record<string, string> = {
  approval: 'needs approval',
  unknown: 'may change',
  unreached: 'did not run',
};

export const wordOf = (state: string): string => STATE_WORDS[state] ?? state;

/** Each state has its own shape as well as its colour. */
export const Mark = ({ state }: { state: string }): VNode => (
  <i class={`mark is-${state}`} role="img" aria-label={wordOf(state)} />
);

export const Badge = ({ state, children }: { state: string; children?: ComponentChildren }): VNode => (
  <span class={`badge is-${state}`}>
    <i class="mark" />
    {children ?? wordOf(state)}
  </span>
);

export const Time = ({ at }: { at: string }): VNode => (
  <time dateTime={at} title={exactTime(at)}>
    {nearTime(at)}
  </time>
);

export const Notice = ({ state, children }: { state: string; children: ComponentChildren }): VNode => (
  <div class={`notice is-${state}`} role={state === 'failed' ? 'alert' : 'status'}>
    <i class="mark" />
    <div>{children}</div>
  </div>
);

/** A message, with the commands that it has in backticks set as code. */
export const Message = ({ text }: { text: string }): VNode => (
  <p class="lines">{text.split(/`([^`]+)`/).map((piece, at) => (at % 2 ? <code>{piece}</code> : piece))}</p>
);

export const Problem = ({ text }: { text?: string }): VNode | null =>
  text ? (
    <Notice state="failed">
      <Message text={text} />
    </Notice>
  ) : null;

/** In place of a view whose data has yet to come. */
export const Pending = ({ error }: Loaded<unknown>): VNode =>
  error ? <Problem text={error} /> : <p class="empty loading">Loading…</p>;

export const Empty = ({ title, children }: { title: string; children?: ComponentChildren }): VNode => (
  <div class="card empty">
    <h2>{title}</h2>
    <p>{children}</p>
  </div>
);

export const Card = (props: { title: string; aside?: ComponentChildren; children: ComponentChildren }): VNode => (
  <section class="card" aria-label={props.title}>
    <header>
      <h2>{props.title}</h2>
      {props.aside}
    </header>
    {props.children}
  </section>
);

export const Table = ({ heads, children }: { heads: string[]; children: ComponentChildren }): VNode => (
  <div class="scrolls" tabIndex={0}>
    <table>
      <thead>
        <tr>
          {heads.map((head) => (
            <th scope="col">{head}</th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  </div>
);

export function Facts({ facts }: { facts: Record<string, ComponentChildren> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(([name, value]) =>
        value ? (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ) : null,
      )}
    </dl>
  );
}

const KINDS = {
  pure: 'Pure: it only makes files',
  effect: 'An effect: it changes something outside',
  source: 'A source: it runs each time',
  query: 'A query of a server',
};

/** What a part was seen to do, for `Facts`. */
export function seenFacts(seen?: Sighting): Record<string, ComponentChildren> {
  const list = (names: string[] = []): ComponentChildren =>
    names.length > 0 && names.map((name) => <code>{name}</code>);
  return {
    Kind: seen && `${KINDS[seen.kind]}${seen.isWatched ? '' : ' (not watched)'}`,
    Read: list(seen?.read),
    Wrote: list(seen?.wrote),
    'Connected to': list(seen?.connected),
  };
}

export function Tabs({ tabs, chosen }: { tabs: Record<string, string>; chosen: string }): VNode {
  const queryOf = (tab: string): Query => ({ tab, file: undefined });
  return (
    <nav class="tabs" aria-label="Views of the run">
      {Object.entries(tabs).map(([tab, title]) => (
        <a href={here(queryOf(tab))} aria-current={tab === chosen ? 'page' : undefined}>
          {title}
        </a>
      ))}
    </nav>
  );
}
