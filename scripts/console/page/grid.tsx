// Steps by parts or dates. Steps with the same labels share a block, which shows as many columns as fit.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { formatCount } from '../../../core/base/wording';
import type { CacheState } from '../../../core/engine/pipelines/status';
import type { GridRow, GridView } from '../views';
import { go, here, queryNow } from './address';
import { Mark, wordOf } from './elements';
import { useWidth } from './width';

/** The most pressing first. */
export const STATES: CacheState[] = ['failed', 'stale', 'unknown', 'waiting', 'kept', 'cached'];
const CELL_PX = 24;
const STRIP_PX = 5;
const LABEL_EVERY = 5;

const stateOfCell = (letter: string): CacheState => STATES.find((state) => state[0] === letter)!;
export const worstOf = (cells: string): CacheState => STATES.find((state) => cells.includes(state[0])) ?? 'waiting';
export const cellAddress = (step: string, part?: string): string =>
  here({ step, part, to: undefined, file: undefined, as: undefined });

/** All of a long axis at a glance, with a slider that moves the columns in sight. */
function Strip(props: {
  labels: string[];
  rows: GridRow[];
  first: number;
  count: number;
  room: number;
  move(first: number): void;
}): VNode {
  const { labels, rows, first, count, room, move } = props;
  const size = Math.ceil(labels.length / (room / STRIP_PX));
  const bars = Array.from({ length: Math.ceil(labels.length / size) }, (_, bar) =>
    worstOf(rows.map(({ cells }) => cells.slice(bar * size, (bar + 1) * size)).join('')),
  );
  const last = labels.length - count;
  const share = (columns: number): string => `${(100 * columns) / labels.length}%`;
  return (
    <div class="strip">
      <button aria-label="Earlier" disabled={first === 0} onClick={() => move(Math.max(0, first - count))}>
        ‹
      </button>
      <div>
        <div class="bars">
          {bars.map((state) => (
            <i class={`is-${state}`} />
          ))}
          <span style={{ left: share(first), width: share(count) }} />
          <input
            type="range"
            min={0}
            max={last}
            value={first}
            aria-label="First column"
            aria-valuetext={labels[first]}
            onInput={(event) => move(Number(event.currentTarget.value))}
          />
        </div>
        <p class="muted">
          <span>{labels[0]}</span>
          <span>{formatCount(labels.length)} in all</span>
          <span>{labels.at(-1)}</span>
        </p>
      </div>
      <button aria-label="Later" disabled={first === last} onClick={() => move(Math.min(last, first + count))}>
        ›
      </button>
    </div>
  );
}

function Block({
  labels,
  rows,
  isDated,
  room,
}: {
  labels: string[];
  rows: GridRow[];
  isDated: boolean;
  room: number;
}): VNode {
  const { step, part = '', to = '' } = queryNow();
  const row = rows.findIndex((each) => each.step === step);
  const column = row < 0 ? -1 : labels.indexOf(part);
  const other = column < 0 || !labels.includes(to) ? column : labels.indexOf(to);
  const namePx = Math.min(room / 3, 20 + 8 * Math.max(...rows.map((each) => each.step.length)));
  const count = Math.min(labels.length, Math.max(3, Math.floor((room - namePx) / CELL_PX)));
  const [wanted, move] = useState(isDated ? Infinity : 0);
  const first = Math.max(0, Math.min(wanted, labels.length - count));
  useEffect(() => {
    if (other >= 0 && (other < first || other >= first + count)) move(other - Math.floor(count / 2));
  }, [other, count]);
  useEffect(() => {
    if (document.activeElement?.matches('.cells a, body') && row >= 0 && column >= 0)
      document.querySelector<HTMLElement>('.cells [data-focus]')?.focus({ preventScroll: true });
  });

  const extendTo = (label: string): void => go(here({ to: label }), true);
  function onKeyDown(event: KeyboardEvent): void {
    const moves: Record<string, number[]> = {
      ArrowLeft: [0, -1],
      ArrowRight: [0, 1],
      ArrowUp: [-1, 0],
      ArrowDown: [1, 0],
    };
    const { row: atRow, column: atColumn } = (event.target as HTMLElement).dataset;
    const [down, right] = moves[event.key] ?? [];
    const [next, label] = [rows[Number(atRow) + down], labels[Number(atColumn) + right]];
    if (!next || label === undefined) return;
    event.preventDefault();
    if (event.shiftKey && isDated && column >= 0) extendTo(label);
    else go(cellAddress(next.step, label), true);
  }
  const shown = labels.slice(first, first + count);
  const isInSight = other >= first && other < first + count;
  const cellOf = (each: GridRow, at: number, label: string, place: number): VNode => {
    const state = stateOfCell(each.cells[place]);
    const isInRange = other !== column && place >= Math.min(column, other) && place <= Math.max(column, other);
    const hasFocus = at === row && place === other;
    return (
      <a
        key={label}
        href={cellAddress(each.step, label)}
        class={`is-${state}${isInRange ? ' in-range' : ''}`}
        title={`${each.step} ${label}: ${wordOf(state)}`}
        aria-current={at === row && place === column ? 'true' : undefined}
        tabIndex={(isInSight ? hasFocus : at === 0 && place === first) ? 0 : -1}
        data-row={at}
        data-column={place}
        data-focus={hasFocus || undefined}
        onClick={(event) => {
          if (!event.shiftKey || !isDated || column < 0) return;
          event.preventDefault();
          extendTo(label);
        }}
      />
    );
  };
  return (
    <div class="block" style={{ '--name': `${namePx}px` }}>
      {count < labels.length && <Strip {...{ labels, rows, first, count, room, move }} />}
      <div class={isDated ? 'heads dated' : 'heads'} aria-hidden="true">
        {shown.map((label, at) => (
          <span>
            {(!isDated || (at % LABEL_EVERY === 0 && (at === 0 || at + 3 < count))) && (
              <span title={label}>{label}</span>
            )}
          </span>
        ))}
      </div>
      {rows.map((each, at) => (
        <div class="cells" role="group" aria-label={each.step} onKeyDown={onKeyDown}>
          <b title={each.step}>{each.step}</b>
          {shown.map((label, offset) => cellOf(each, at, label, first + offset))}
        </div>
      ))}
    </div>
  );
}

export function Grid({ grid: { axes, rows }, datedSteps }: { grid: GridView; datedSteps: string[] }): VNode {
  const [ref, room] = useWidth();
  const wholes = rows.filter(({ axis }) => axis === undefined);
  const { step: chosen } = queryNow();
  return (
    <div class="grid" ref={ref}>
      {room > 0 &&
        axes.map((labels, axis) => {
          const own = rows.filter((row) => row.axis === axis);
          return (
            <Block
              key={own[0].step}
              labels={labels}
              rows={own}
              room={room}
              isDated={datedSteps.includes(own[0].step)}
            />
          );
        })}
      {wholes.length > 0 && (
        <div class="wholes">
          {wholes.map(({ step, cells, why }) => (
            <a href={cellAddress(step)} aria-current={step === chosen ? 'true' : undefined}>
              <Mark state={worstOf(cells)} />
              <b>{step}</b>
              <span class="muted">{why}</span>
            </a>
          ))}
        </div>
      )}
    </div>
  );
}
