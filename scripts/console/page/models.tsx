// The registry's models. With its chart, it is the one view that knows of the delay pipeline.
import type { VNode } from 'preact';
import type { ModelsView, ModelView } from '../models';
import { Accuracy } from './accuracy';
import { Act } from './acting';
import { addressOf, useTitle } from './address';
import { api, useData } from './data';
import { Badge, Card, Empty, Notice, Pending, Problem, Table, Time } from './elements';

const STATES: Record<string, string> = {
  champion: 'done',
  'held for review': 'approval',
  'former champion': 'kept',
  'not converged': 'failed',
};

export function HeldVersions(): VNode {
  const { models = [] } = useData<ModelsView>(api(['models'])).data ?? {};
  return (
    <>
      {models.map(({ name, versions }) => {
        const held = versions.findLast(({ isHeld }) => isHeld);
        return (
          held && (
            <Notice state="approval">
              <b>
                {name}@{held.version}
              </b>{' '}
              is held for review. {held.verdict.reason} <a href={addressOf(['models', name])}>Review it</a>
            </Notice>
          )
        );
      })}
    </>
  );
}

function Versions({ name, champion, versions }: ModelView): VNode {
  return (
    <Table heads={['Version', 'Standing', 'AUC', 'Log loss', 'Recipe', 'Tested on', 'Made', 'Files', 'Action']}>
      {versions.toReversed().map(({ version, standing, metrics, settings, createdAt, workflowId, verdict }) => (
        <tr key={version}>
          <th scope="row">{version}</th>
          <td>
            <Badge state={STATES[standing] ?? 'skipped'}>{standing}</Badge>
          </td>
          <td>{metrics.auc.toFixed(4)}</td>
          <td>{metrics.logLoss.toFixed(4)}</td>
          <td>{settings.recipe}</td>
          <td>{settings.test}</td>
          <td>
            <a href={addressOf(['runs', workflowId])}>
              <Time at={createdAt} />
            </a>
          </td>
          <td>
            <a
              href={api(['models', name, String(version), 'report'])}
              target="_blank"
              aria-label={`Report of version ${version}`}
            >
              Report
            </a>
            {' · '}
            <a
              href={api(['models', name, String(version), 'model'])}
              download
              aria-label={`Model file of version ${version}`}
            >
              Model
            </a>
          </td>
          <td>
            {version !== champion && (
              <Act
                label="Promote"
                title={`Make ${name}@${version} the champion`}
                address={api(['models', name, 'promote'])}
                body={{ version }}
                asksWhy
              >
                The promotion rule said: {verdict.reason}
              </Act>
            )}
          </td>
        </tr>
      ))}
    </Table>
  );
}

function Model({ model, names }: { model: ModelView; names: string[] }): VNode {
  const { name, champion, canRollBack, decisions } = model;
  return (
    <>
      <header class="title">
        <div>
          <h1>{name}</h1>
          <p class="muted">{champion ? `The champion is version ${champion}.` : 'It has no champion.'}</p>
        </div>
        <div class="actions">
          {canRollBack && (
            <Act
              label="Roll back"
              title={`Roll back ${name}`}
              address={api(['models', name, 'rollback'])}
              isDangerous
              asksWhy
            >
              The champion before version {champion} takes its place, until there is new data.
            </Act>
          )}
        </div>
      </header>
      {names.length > 1 && (
        <nav class="tabs" aria-label="Models">
          {names.map((each) => (
            <a href={addressOf(['models', each])} aria-current={each === name ? 'page' : undefined}>
              {each}
            </a>
          ))}
        </nav>
      )}
      {champion && (
        <Card title="The champion's accuracy">
          <Accuracy {...model} />
        </Card>
      )}
      <Card title="Versions">
        <Versions {...model} />
      </Card>
      <Card title="Decisions">
        <ul class="decisions">
          {decisions.toReversed().map(({ at, version, words, reason, watch }) => (
            <li>
              <b>Version {version}</b>: {words}, <Time at={at} />
              <p class="muted">
                {reason}{' '}
                {watch?.auc && `On ${watch.period}, version ${watch.version} had an AUC of ${watch.auc.toFixed(4)}.`}
              </p>
            </li>
          ))}
        </ul>
      </Card>
    </>
  );
}

export function Models({ name }: { name?: string }): VNode {
  useTitle('Models');
  const loaded = useData<ModelsView>(api(['models']));
  if (!loaded.data) return <Pending {...loaded} />;
  const { models, warnings } = loaded.data;
  const model = models.find((each) => name === undefined || each.name === name);
  return (
    <>
      {[loaded.error, ...warnings].map((text) => (
        <Problem text={text} />
      ))}
      {model ? (
        <Model model={model} names={models.map((each) => each.name)} />
      ) : (
        <>
          <header class="title">
            <h1>Models</h1>
          </header>
          <Empty title={name ? `There is no model ${name}` : 'No models yet'}>
            Train one with <code>crosswind train</code>, or try <code>crosswind demo</code>.
          </Empty>
        </>
      )}
    </>
  );
}
