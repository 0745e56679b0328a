// One cell of the grid: why it is stale, what it read and what it made.
import type { VNode } from 'preact';
import type { GridView, PartView, PipelineView } from '../views';
import { addressOf, here, paramQuery, queryNow } from './address';
import { api, useData } from './data';
import { Badge, Facts, Pending, seenFacts, Time } from './elements';
import { Files } from './files';
import { Start } from './start';

/** A date's label may go on with the values of a matrix. */
const dateOf = (label: string): string => label.split('/')[0];

export function PartPanel({ pipeline, grid, step }: { pipeline: PipelineView; grid: GridView; step: string }): VNode {
  const { part: label = step, to } = queryNow();
  const [path, query] = [['pipelines', pipeline.name], { ...paramQuery(pipeline.params), step, part: label }];
  const loaded = useData<PartView | null>(api([...path, 'part'], query), () => Infinity, grid);
  const { data: part } = loaded;
  const drawn = pipeline.steps.find((each) => each.step === step);
  const labels = grid.axes[grid.rows.find((row) => row.step === step)?.axis ?? -1] ?? [];
  const [from, last] = [label, to ?? label].sort((a, b) => labels.indexOf(a) - labels.indexOf(b)).map(dateOf);
  const isDated = pipeline.datedSteps.includes(step) && labels.includes(label);
  return (
    <aside class="card panel" aria-label="The chosen part">
      <header>
        <h2>
          {step} {label !== step && <span class="muted">{label}</span>}
        </h2>
        <a
          class="close"
          href={here({ step: undefined, part: undefined, to: undefined, file: undefined })}
          aria-label="Close"
        >
          ×
        </a>
      </header>
      {part === undefined && <Pending {...loaded} />}
      {part === null && <p class="muted">The pipeline has no such part now.</p>}
      {part && (
        <>
          <p class="lines why">
            <Badge state={part.state} /> {part.why}
          </p>
          <div class="actions">
            {isDated && (
              <Start
                label={from === last ? 'Backfill from here' : `Backfill ${from} to ${last}`}
                isPrimary={from !== last}
                pipeline={pipeline}
                range={[from, to ? last : dateOf(labels.at(-1)!)]}
              />
            )}
            <Start
              label="Redo"
              pipeline={pipeline}
              force={label === step || !pipeline.partedSteps.includes(step) ? step : `${step}:${label}`}
            />
          </div>
          <Facts
            facts={{
              Needs: drawn?.needs.join(', '),
              Session: drawn?.session,
              Step: drawn?.notes?.join('; '),
              [part.state === 'failed' ? 'Failed in' : 'Built by']: part.builtBy && (
                <>
                  <a href={addressOf(['runs', part.builtBy.id], { step, part: label })}>{part.builtBy.workflowId}</a>,{' '}
                  <Time at={part.builtBy.startedAt} />
                </>
              ),
              ...seenFacts(part.seen),
            }}
          />
          <h3>{part.state === 'cached' || part.state === 'kept' ? 'What it made' : 'What it last made'}</h3>
          <Files path={path} query={query} version={part} />
        </>
      )}
    </aside>
  );
}
