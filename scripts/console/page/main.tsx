import { render, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../../../core/base/errors';
import type { SessionView } from '../views';
import { pathNow, useAddress } from './address';
import { api, post, refresh, Session, useData } from './data';
import { Message, Notice, Pending, Problem } from './elements';
import { HeldVersions, Models } from './models';
import { Overview } from './overview';
import { Pipeline } from './pipeline';
import { Run } from './run';
import { RunList } from './run-list';

const SECTIONS = { pipelines: ['Pipelines', '/'], runs: ['Runs', '/runs'], models: ['Models', '/models'] };

function SignIn(): VNode {
  const [error, setError] = useState<string>();
  function submit(event: Event): void {
    event.preventDefault();
    const token = new FormData(event.target as HTMLFormElement).get('token');
    post(api(['session']), { token }).then(refresh, (failure: unknown) => setError(messageOf(failure)));
  }
  return (
    <form class="card sign-in" onSubmit={submit}>
      <h1>This console needs its token</h1>
      <label>
        Token
        <input name="token" type="password" required />
      </label>
      <Problem text={error} />
      <button class="primary">Sign in</button>
    </form>
  );
}

function viewOf(section: string, name?: string): VNode {
  if (section === 'models') return <Models name={name} />;
  if (section === 'runs') return name === undefined ? <RunList /> : <Run key={name} name={name} />;
  if (name !== undefined) return <Pipeline key={name} name={name} />;
  return (
    <Overview>
      <HeldVersions />
    </Overview>
  );
}

function Console(): VNode {
  useAddress();
  const loaded = useData<SessionView>(api(['session']));
  const [{ data: session }, [section = 'pipelines', name]] = [loaded, pathNow()];
  return (
    <Session.Provider value={session ?? {}}>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <header class="bar">
        <a class="brand" href="/" aria-label="Crosswind">
          <img src="/assets/icon.svg" alt="" width="24" height="24" /> <span>Crosswind</span>
        </a>
        <nav aria-label="Sections">
          {Object.entries(SECTIONS).map(([key, [title, href]]) => (
            <a href={href} aria-current={key === section ? 'page' : undefined}>
              {title}
            </a>
          ))}
        </nav>
        {session?.isReadOnly && <span class="badge">read-only</span>}
        {session?.ui && (
          <a class="outward" href={`${session.ui}/workflows`} target="_blank" rel="noreferrer">
            Temporal UI
          </a>
        )}
      </header>
      <main id="main" tabIndex={-1}>
        {session?.trouble && (
          <Notice state="paused">
            <Message text={`${session.trouble} The history shows without it.`} />
          </Notice>
        )}
        {!session ? <Pending {...loaded} /> : session.needsToken ? <SignIn /> : viewOf(section, name)}
      </main>
    </Session.Provider>
  );
}

render(<Console />, document.body);
