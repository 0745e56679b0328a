import type { ComponentChildren, VNode } from 'preact';
import { useContext, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../core/base/errors';
import { post, refresh, Session } from './data';
import { Notice, Problem } from './elements';

interface DialogProps {
  title: string;
  /** What its button says. */
  verb: string;
  isDangerous?: boolean;
  /** May resolve to something to say before the dialog closes. */
  act(form: FormData): Promise<string | void>;
  onClose(): void;
  children: ComponentChildren;
}

export function Dialog({ title, verb, isDangerous, act, onClose, children }: DialogProps): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const [{ isBusy, error, said }, setState] = useState<{ isBusy?: boolean; error?: string; said?: string }>({});
  useLayoutEffect(() => dialog.current!.showModal(), []);
  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    setState({ isBusy: true });
    try {
      const said = await act(new FormData(event.target as HTMLFormElement));
      refresh();
      if (said) setState({ said });
      else dialog.current?.close();
    } catch (error) {
      setState({ error: messageOf(error) });
    }
  }
  return (
    <dialog ref={dialog} onClose={onClose} aria-label={title}>
      <form onSubmit={(event) => void submit(event)}>
        <h2>{title}</h2>
        {said ? <Notice state="done">{said}</Notice> : children}
        <Problem text={error} />
        <footer>
          <button type="button" onClick={() => dialog.current!.close()}>
            Close
          </button>
          {!said && (
            <button class={isDangerous ? 'danger' : 'primary'} disabled={isBusy}>
              {verb}
            </button>
          )}
        </footer>
      </form>
    </dialog>
  );
}

interface OpenerProps {
  label: string;
  isPrimary?: boolean;
  children(close: () => void): VNode;
}

/** A button that opens a dialog. A read-only console has none. */
export function Opener({ label, isPrimary, children }: OpenerProps): VNode | null {
  const [isOpen, setOpen] = useState(false);
  if (useContext(Session).isReadOnly) return null;
  return (
    <>
      <button class={isPrimary ? 'primary' : undefined} onClick={() => setOpen(true)}>
        {label}
      </button>
      {isOpen && children(() => setOpen(false))}
    </>
  );
}

interface ActProps extends Pick<DialogProps, 'title' | 'isDangerous' | 'children'> {
  label: string;
  isPrimary?: boolean;
  address: string;
  body?: object;
  asksWhy?: boolean;
}

function Confirmation({ label, address, body, asksWhy, children, ...rest }: ActProps & { onClose(): void }): VNode {
  // What the person saw when they opened it, whatever has come since.
  const [seen] = useState(body);
  const act = async (form: FormData): Promise<string | undefined> =>
    (await post<{ said?: string }>(address, { ...seen, by: form.get('by'), why: form.get('why') })).said;
  return (
    <Dialog {...rest} verb={label} act={act}>
      <p>{children}</p>
      {asksWhy && (
        <label>
          Reason (optional)
          <input name="why" autocomplete="off" />
        </label>
      )}
      {asksWhy && (
        <label>
          Your name (optional)
          <input name="by" autocomplete="name" />
        </label>
      )}
    </Dialog>
  );
}

/** Does something, once the person has read what that means. */
export const Act = (props: ActProps): VNode => (
  <Opener label={props.label} isPrimary={props.isPrimary}>
    {(close) => <Confirmation {...props} onClose={close} />}
  </Opener>
);
