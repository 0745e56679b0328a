import type { VNode } from 'preact';
import type { ModelView } from '../models';
import { useWidth } from './width';

const [HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [220, 48, 16, 12, 28];
const LEAST_SPAN = 0.02;

/** At each decision: the AUC of the champion in its own test, and on the days that were new since. */
export function Accuracy({ versions, decisions }: ModelView): VNode {
  const [ref, width] = useWidth();
  let champion: number | undefined;
  const points = decisions.map(({ at, version, action, watch }) => {
    if (action === 'promoted' || action === 'rolled back') champion = version;
    return { at, champion, watch, tested: versions.find((each) => each.version === champion)?.metrics.auc };
  });
  const values = points.flatMap(({ tested, watch }) => [tested ?? [], watch?.auc ?? []].flat());
  const middle = (Math.min(...values) + Math.max(...values)) / 2;
  const span = Math.max(LEAST_SPAN, 1.3 * (Math.max(...values) - Math.min(...values)));
  const yOf = (auc: number): number => TOP + (HEIGHT - TOP - BOTTOM) * (0.5 - (auc - middle) / span);
  const xOf = (at: number): number => LEFT + ((width - LEFT - RIGHT) * (at + 0.5)) / points.length;
  const line = points.flatMap(({ tested }, at) =>
    tested === undefined ? [] : `${xOf(at - 0.5)},${yOf(tested)} ${xOf(at + 0.5)},${yOf(tested)}`,
  );
  return (
    <div class="chart" ref={ref}>
      {width > 0 && values.length > 0 && (
        <svg
          width={width}
          height={HEIGHT}
          role="img"
          aria-label="The champion's AUC at each decision. The list of decisions has the figures."
        >
          {[-0.5, 0, 0.5].map((share) => (
            <g transform={`translate(0 ${yOf(middle + share * span)})`}>
              <line x1={LEFT} x2={width - RIGHT} />
              <text x={LEFT - 8} y="4" text-anchor="end">
                {(middle + share * span).toFixed(3)}
              </text>
            </g>
          ))}
          <text x={LEFT} y={HEIGHT - 6}>
            {points[0].at.slice(0, 10)}
          </text>
          <text x={width - RIGHT} y={HEIGHT - 6} text-anchor="end">
            {points.at(-1)!.at.slice(0, 10)}
          </text>
          <polyline points={line.join(' ')} />
          {points.map(
            ({ champion, tested }, at) =>
              tested !== undefined &&
              champion !== points[at - 1]?.champion &&
              width / points.length > 30 && (
                <text x={xOf(at - 0.5) + 6} y={yOf(tested) - 8}>
                  v{champion}
                </text>
              ),
          )}
          {points.map(
            ({ watch }, at) =>
              typeof watch?.auc === 'number' && (
                <path
                  class={watch.drift ? 'drift' : 'watched'}
                  transform={`translate(${xOf(at)} ${yOf(watch.auc)})`}
                  d={watch.drift ? 'M-6-5H6L0 6z' : 'M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0'}
                >
                  <title>{`Version ${watch.version} on ${watch.period}: ${watch.auc.toFixed(4)}`}</title>
                </path>
              ),
          )}
        </svg>
      )}
      <p class="muted">
        The line is the champion's AUC in its own test, and higher is better. A dot is its AUC on days that it never
        saw, and a triangle is one that drifted.
      </p>
    </div>
  );
}
