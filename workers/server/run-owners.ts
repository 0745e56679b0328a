import { isAlive, thisProcess, type ProcessId } from '../../core/base/process-id';
import type { ServerFolder } from './server-folder';

/** Which command a run belongs to. It is written before the run starts, and removed once that has ended. */
interface Claim {
  workflowId: string;
  namespace: string;
  owner: ProcessId;
  /** A digest of all that the run was asked to do. Absent once it is being cancelled. */
  request?: string;
}

const noteOf = (workflowId: string): string => `run-${workflowId}`;

/** Records which command owns each run, and finds the runs of commands that died. */
export class RunOwners {
  constructor(
    private readonly folder: ServerFolder,
    private readonly namespace: string,
  ) {}

  /**
   * Takes over a dead command's run of the same request, if there is one, and with `others` all the dead ones' runs,
   * so that they can be cancelled. A live command's run is never touched.
   */
  inherit(request: string, others: boolean): Promise<{ same?: string; others: string[] }> {
    const { folder } = this;
    return folder.withLock(() => {
      const orphans = folder
        .list(noteOf(''))
        .flatMap((name) => folder.read<Claim>(name) ?? [])
        .filter((claim) => claim.namespace === this.namespace && !isAlive(claim.owner));
      const same = orphans.find((claim) => claim.request === request)?.workflowId;
      if (same) this.write(same, request);
      const rest = others ? orphans.map((claim) => claim.workflowId).filter((id) => id !== same) : [];
      for (const workflowId of rest) this.write(workflowId);
      return { same, others: rest };
    });
  }

  /** Without a request, no later command will pick the run up. */
  claim(workflowId: string, request?: string): Promise<void> {
    return this.folder.withLock(() => this.write(workflowId, request));
  }

  /** Whether another command that is alive is running it. */
  isAnothers(workflowId: string): boolean {
    const claim = /^[\w.-]+$/.test(workflowId) ? this.folder.read<Claim>(noteOf(workflowId)) : undefined;
    return claim?.request !== undefined && claim.owner.pid !== process.pid && isAlive(claim.owner);
  }

  release(workflowId: string): void {
    this.folder.remove(noteOf(workflowId));
  }

  private write(workflowId: string, request?: string): void {
    const claim: Claim = { workflowId, namespace: this.namespace, owner: thisProcess(), request };
    this.folder.write(noteOf(workflowId), claim);
  }
}
