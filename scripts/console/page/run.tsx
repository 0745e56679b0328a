import type { VNode } from 'preact';
import { counted } from '../../../core/base/wording';
import { durationOf, isUnderWay, type RunStory } from '../../../core/engine/history/entry';
import type { RunView } from '../views';
import { Act } from './acting';
import { addressOf, here, paramQuery, queryNow, useTitle } from './address';
import { ComparedRows, Comparison } from './comparison';
import { api, PAUSE_MS, useData } from './data';
import { Badge, Card, Empty, Notice, Pending, Problem, Tabs, Time } from './elements';
import { Files } from './files';
import { Graph } from './graph';
import { mostTelling, type RunStep, stepsOf } from './run-steps';
import { Start } from './start';
import { StepPanel } from './step';
import { Timeline } from './timeline';
import { lengthOf, paramsText, stateOfRun } from './words';

const TABS = { steps: 'Steps', timeline: 'Timeline', summaries: 'Summaries' };

function Title({ story, ui, canStart, isListed }: RunView): VNode {
  const { id, workflowId, pipeline, params = {}, startedAt } = story;
  const took = durationOf(story) ?? Math.max(0, Date.now() - Date.parse(startedAt));
  return (
    <header class="title">
      <div>
        <a class="crumb" href={addressOf(['pipelines', pipeline], paramQuery(params))}>
          {pipeline}
        </a>
        <h1>
          {workflowId} <Badge state={stateOfRun(story)} />
        </h1>
        <p class="muted">
          Started <Time at={startedAt} /> · {isUnderWay(story) ? `${lengthOf(took)} so far` : `took ${lengthOf(took)}`}
          {paramsText(params) && ` · ${paramsText(params)}`}
        </p>
      </div>
      <div class="actions">
        {ui && (
          <a class="button" href={ui} target="_blank" rel="noreferrer">
            Temporal UI
          </a>
        )}
        {isUnderWay(story) ? (
          <Act
            label="Cancel run"
            title={`Cancel ${workflowId}`}
            address={api(['runs', id, 'cancel'])}
            isDangerous
            asksWhy
          >
            Its running parts are stopped. Finished parts are kept, and the next run goes on from them.
          </Act>
        ) : (
          <>
            {story.steps.some(({ published }) => published) && (
              <Act
                label="Restore"
                title="Publish again what this run published"
                address={api(['runs', id, 'restore'])}
                isDangerous
              >
                The published folders go back to what this run left in them. The next run publishes what the inputs give
                then, so pause the schedule to keep this.
              </Act>
            )}
            <Start label="Run again" pipeline={{ name: pipeline, params, canStart, isListed }} />
          </>
        )}
      </div>
    </header>
  );
}

function Approval({ story, request }: { story: RunStory; request: RunView['requests'][number] }): VNode {
  const { id, step, label, changes, compared } = request;
  const part = label === step ? step : `${step} (${label})`;
  const answer = (verb: string, text: string): VNode => (
    <Act
      label={verb}
      title={`${verb} ${part}`}
      address={api(['runs', story.id, verb.toLowerCase()])}
      body={{ ids: [id] }}
      isPrimary={verb === 'Approve'}
      isDangerous={verb === 'Reject'}
      asksWhy
    >
      {text}
    </Act>
  );
  return (
    <Notice state="approval">
      <h2>{part} waits for your approval</h2>
      <ul tabIndex={0} aria-label="What differs from the last approval">
        {changes.map((change) => (
          <li>{change}</li>
        ))}
      </ul>
      {compared.length > 0 && <ComparedRows rows={compared} heads={['Last approved', 'Now']} />}
      <div class="actions">
        {answer('Approve', 'It runs at once, and the same bytes never ask again.')}
        {answer('Reject', 'It does not run, and neither does what needs it.')}
      </div>
    </Notice>
  );
}

function Outcome({ view: { story, progress, requests }, steps }: { view: RunView; steps: RunStep[] }): VNode {
  const state = stateOfRun(story);
  // The outcome is one line, where an error keeps those of the command's last words.
  const cause = state === 'failed' && steps.find((step) => step.state === 'failed');
  const failed = cause && cause.entries?.find((entry) => entry.state === 'failed');
  const { waitingFor } = progress ?? {};
  const warnings = story.warnings.filter((warning) => !steps.some(({ error }) => error === warning));
  return (
    <>
      {cause && (failed || cause.error) ? (
        <Notice state="failed">
          <h2>
            {cause.step} {failed && failed.label !== cause.step && `(${failed.label})`} failed
          </h2>
          <p class="lines cause">{(failed && failed.why) || cause.error}</p>
        </Notice>
      ) : (
        !isUnderWay(story) && <Notice state={state}>{story.outcome}</Notice>
      )}
      {waitingFor && (
        <Notice state="waiting">
          It waits for {waitingFor.holder}, before its {waitingFor.session} session.
        </Notice>
      )}
      {requests.map((request) => (
        <Approval key={request.id} story={story} request={request} />
      ))}
      {story.decisions?.map(({ isApproved, parts, by, why, at }) => (
        <Notice state={isApproved ? 'done' : 'cancelled'}>
          {parts.join(', ')} was {isApproved ? 'approved' : 'rejected'} {by && `by ${by}`} <Time at={at} />
          {why ? `: ${why}` : '.'}
        </Notice>
      ))}
      {warnings.length > 0 && (
        <Notice state="stale">
          <details>
            <summary>{counted(warnings.length, 'warning')}</summary>
            <ul>
              {warnings.map((warning) => (
                <li class="lines">{warning}</li>
              ))}
            </ul>
          </details>
        </Notice>
      )}
    </>
  );
}

export function Run({ name }: { name: string }): VNode {
  const loaded = useData<RunView | null>(api(['runs', name]), (view) =>
    !view || isUnderWay(view.story) ? PAUSE_MS.live : 15 * PAUSE_MS.quiet,
  );
  const [view, query] = [loaded.data, queryNow()];
  useTitle(view?.story.workflowId ?? name);
  if (view === undefined) return <Pending {...loaded} />;
  if (!view && query.new)
    return <Empty title={`${name} has been started`}>It shows here once a worker takes it.</Empty>;
  if (!view)
    return (
      <Empty title={`There is no run ${name}`}>
        The history may have dropped it. See <a href="/runs">all runs</a>.
      </Empty>
    );
  const [{ story }, steps] = [view, stepsOf(view)];
  const chosen = steps.find(({ step }) => step === query.step) ?? mostTelling(steps);
  const hasOwnFiles = Object.keys(story.files).some(
    (name) => !steps.some(({ step, entries }) => step === name && entries),
  );
  const tabs = { ...TABS, ...(hasOwnFiles && { files: 'Files' }) };
  const tab = Object.keys(tabs).find((each) => each === query.tab) ?? 'steps';
  const drawn = steps.map((step) => ({
    ...step,
    needs: step.needs ?? [],
    href: here({ step: step.step, part: undefined, file: undefined }),
  }));
  return (
    <>
      <Title {...view} />
      <Problem text={loaded.error} />
      <Outcome view={view} steps={steps} />
      {chosen && <Tabs tabs={tabs} chosen={tab} />}
      {chosen && tab === 'steps' && (
        <>
          <section class="card flush" aria-label="Graph">
            <Graph steps={drawn} chosen={chosen.step} />
          </section>
          <StepPanel story={story} step={chosen} />
        </>
      )}
      {tab === 'timeline' && <Timeline story={story} steps={steps} />}
      {tab === 'summaries' && <Comparison story={story} />}
      {tab === 'files' && (
        <Card title="Files">
          <Files path={['runs', story.id]} query={{}} />
        </Card>
      )}
    </>
  );
}
