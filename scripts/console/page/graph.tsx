import { graphlib, layout } from '@dagrejs/dagre';
import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { groupBy } from '../../../core/base/collections';
import type { GraphStep } from '../views';
import { Mark } from './elements';
import { useWidth } from './width';

const BOX = { width: 164, height: 52 };
const [MARGIN, GAP] = [16, 14];
const PHONE_WIDTH = 560;
/** A graph shrinks to fit only so far. Beyond that it scrolls. */
const SMALLEST_SCALE = 0.72;
/** Past this, the search for fewer crossings takes longer than a person waits. */
const MOST_TIDIED = 60;

export interface ShownStep extends GraphStep {
  state: string;
  /** A few words under its name. */
  detail: string;
  href: string;
}

interface Point {
  x: number;
  y: number;
}

function curveThrough(points: Point[], isDownward: boolean): string {
  const bends = points.slice(1).map(({ x, y }, at) => {
    const from = points[at];
    const [midX, midY] = [(from.x + x) / 2, (from.y + y) / 2];
    return isDownward ? `C${from.x} ${midY} ${x} ${midY} ${x} ${y}` : `C${midX} ${from.y} ${midX} ${y} ${x} ${y}`;
  });
  return `M${points[0].x} ${points[0].y}${bends.join('')}`;
}

interface Layout {
  width: number;
  height: number;
  centres: Point[];
  edges: { from: string; to: string; path: string }[];
}

/** dagre spreads a large graph far apart to keep its edges straight. This closes the gaps in each rank, and gives the breadth. */
function pack(centres: Point[], isDownward: boolean): number {
  const [along, across, size] = isDownward ? (['y', 'x', BOX.width] as const) : (['x', 'y', BOX.height] as const);
  const ranks = [...groupBy(centres, (centre) => centre[along]).values()];
  for (const rank of ranks)
    rank
      .sort((a, b) => a[across] - b[across])
      .forEach((centre, at) => (centre[across] = MARGIN + size / 2 + at * (size + GAP)));
  return 2 * MARGIN + Math.max(...ranks.map(({ length }) => length)) * (size + GAP) - GAP;
}

function layoutOf(steps: GraphStep[], isDownward: boolean): Layout {
  const graph = new graphlib.Graph();
  const isLarge = steps.length > MOST_TIDIED;
  graph.setGraph({
    rankdir: isDownward ? 'TB' : 'LR',
    nodesep: GAP,
    edgesep: 10,
    ranksep: isDownward ? 30 : 44,
    marginx: MARGIN,
    marginy: MARGIN,
    ranker: isLarge ? 'tight-tree' : 'network-simplex',
  });
  // By number, since a step may be called `constructor`.
  const ids = new Map(steps.map(({ step }, at) => [step, `s${at}`]));
  const pairs = steps.flatMap(({ step, needs }) =>
    needs.flatMap((need) => (need !== step && ids.has(need) ? [[need, step]] : [])),
  );
  for (const id of ids.values()) graph.setNode(id, { ...BOX });
  for (const [from, to] of pairs) graph.setEdge(ids.get(from)!, ids.get(to)!, {});
  layout(graph, { disableOptimalOrderHeuristic: isLarge });
  const centreOf = (step: string): Point => graph.node(ids.get(step)!) as Point;
  const centres = steps.map(({ step }) => centreOf(step));
  const packed = isLarge && { [isDownward ? 'width' : 'height']: pack(centres, isDownward) };
  const sideOf = (step: string, sign: number): Point => {
    const { x, y } = centreOf(step);
    return isDownward ? { x, y: y + (sign * BOX.height) / 2 } : { x: x + (sign * BOX.width) / 2, y };
  };
  const edges = pairs.map(([from, to]) => {
    const between = (graph.edge(ids.get(from)!, ids.get(to)!) as { points: Point[] }).points.slice(1, -1);
    const points = [sideOf(from, 1), ...(between.length > 1 && !packed ? between : []), sideOf(to, -1)];
    return { from, to, path: curveThrough(points, isDownward) };
  });
  const { width, height } = graph.graph() as typeof BOX;
  return { width, height, edges, centres, ...packed };
}

function Drawing({ steps, chosen, room }: { steps: ShownStep[]; chosen?: string; room: number }): VNode {
  const isDownward = room < PHONE_WIDTH;
  const shape = JSON.stringify(steps.map(({ step, needs }) => [step, needs]));
  const { width, height, centres, edges } = useMemo(() => layoutOf(steps, isDownward), [shape, isDownward]);
  return (
    <div
      class="drawing"
      style={{ width: `${width}px`, height: `${height}px`, zoom: Math.max(SMALLEST_SCALE, Math.min(1, room / width)) }}
    >
      <svg width={width} height={height} aria-hidden="true">
        <marker
          id="arrow"
          viewBox="0 0 8 8"
          refX="8"
          refY="4"
          markerWidth="8"
          markerHeight="8"
          markerUnits="userSpaceOnUse"
          orient="auto"
        >
          <path d="M0 0.5 8 4 0 7.5z" />
        </marker>
        {edges.map(({ from, to, path }) => (
          <path d={path} class={from === chosen || to === chosen ? 'edge chosen' : 'edge'} marker-end="url(#arrow)" />
        ))}
      </svg>
      {steps.map(({ step, needs, session, notes = [], state, detail, href }, at) => (
        <a
          key={step}
          href={href}
          class={`node is-${state}`}
          aria-current={step === chosen ? 'true' : undefined}
          title={[step, detail, needs.length && `needs ${needs.join(', ')}`, ...notes].filter(Boolean).join('\n')}
          style={{ left: `${centres[at].x - BOX.width / 2}px`, top: `${centres[at].y - BOX.height / 2}px` }}
        >
          <Mark state={state} />
          <b>{step}</b>
          <small>{detail}</small>
          {session && session !== 'none' && <span class="session">{session} session</span>}
        </a>
      ))}
    </div>
  );
}

export function Graph({ steps, chosen }: { steps: ShownStep[]; chosen?: string }): VNode {
  const [ref, room] = useWidth();
  useEffect(() => {
    const [frame, node] = [ref.current!, ref.current!.querySelector('[aria-current]')];
    if (!node) return;
    const [outer, inner] = [frame.getBoundingClientRect(), node.getBoundingClientRect()];
    if (inner.left < outer.left || inner.right > outer.right)
      frame.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2;
    if (inner.top < outer.top || inner.bottom > outer.bottom)
      frame.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }, [chosen, room]);
  return (
    <div class="graph" ref={ref}>
      {room > 0 && steps.length > 0 && <Drawing steps={steps} chosen={chosen} room={room} />}
    </div>
  );
}
