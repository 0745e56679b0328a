import type { VNode } from 'preact';
import { formatSize } from '../../../core/base/size';
import { formatCount } from '../../../core/base/wording';
import type { FilesView, PreviewView } from '../views';
import { here, type Query, queryNow } from './address';
import { api, useData } from './data';
import { Pending } from './elements';

interface Owner {
  /** `runs` or `pipelines`, and which. */
  path: string[];
  query: Query;
  /** Changes when its files may have. */
  version?: unknown;
}

const once = (): number => Infinity;

function Text({ path, query, version }: Owner): VNode {
  const loaded = useData<PreviewView>(api([...path, 'preview'], query), once, version);
  if (!loaded.data) return <Pending {...loaded} />;
  const { text, isCut } = loaded.data;
  if (!text) return <p class="muted">{text === '' ? 'It is empty.' : 'It is not text. Download it to open it.'}</p>;
  return (
    <>
      <pre tabIndex={0}>{text}</pre>
      {isCut && <p class="muted">This is only its start.</p>}
    </>
  );
}

/** A step's page is shown as text until a person asks, and then in a sandbox with no script. */
function Preview(owner: Owner): VNode {
  const [name, shown] = [owner.query.file!, api([...owner.path, 'show'], owner.query)];
  const [isPage, asPage] = [/\.html?$/i.test(name), queryNow().as === 'page'];
  return (
    <div class="preview" role="region" aria-label={`Preview of ${name}`}>
      {isPage && <a href={here({ as: asPage ? undefined : 'page' })}>{asPage ? 'Show as text' : 'Show as a page'}</a>}
      {/\.(png|jpe?g|gif|webp|avif|svg)$/i.test(name) ? (
        <img src={shown} alt={name} />
      ) : isPage && asPage ? (
        <iframe sandbox="" src={shown} title={name} />
      ) : (
        <Text {...owner} />
      )}
    </div>
  );
}

export function Files({ path, query, version }: Owner): VNode {
  const loaded = useData<FilesView>(api([...path, 'files'], query), once, version);
  if (!loaded.data) return <Pending {...loaded} />;
  const [{ files, more, isGone }, { file }] = [loaded.data, queryNow()];
  if (!files.length) return <p class="muted">{isGone ? 'gc has removed its files.' : 'It has no files.'}</p>;
  return (
    <>
      <ul class="files">
        {files.map(({ name, size }) => (
          <li key={name}>
            <a
              href={here({ file: name === file ? undefined : name, as: undefined })}
              aria-current={name === file ? 'true' : undefined}
            >
              {name}
            </a>
            <span class="muted">{formatSize(size)}</span>
            <a href={api([...path, 'download'], { ...query, file: name })} aria-label={`Download ${name}`} download>
              Download
            </a>
          </li>
        ))}
        {more > 0 && <li class="muted">And {formatCount(more)} more.</li>}
      </ul>
      {files.some(({ name }) => name === file) && <Preview path={path} query={{ ...query, file }} version={version} />}
    </>
  );
}
