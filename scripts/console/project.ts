import { InputError } from '../../core/base/errors';
import type { RunEntry } from '../../core/engine/history/entry';
import { RunHistory } from '../../core/engine/history/run-history';
import type { Workspace } from '../../core/engine/store/workspace';
import type { Invocation } from '../cli/action';
import { type Config, loadConfig } from '../config/config';
import type { FindLink, Link } from './temporal-link';

export interface ConsoleOptions {
  link: FindLink;
  token?: string;
  isReadOnly?: boolean;
}

const DEADLINE_MS = 10_000;

/** What the console looks at: a workspace, a temporal.yaml and a server, any of which may be missing. */
export class Project {
  /** As a command has it, but temporal.yaml is read anew each time, so that an edit needs no restart. */
  readonly cli: Invocation;
  /** Rises with each thing that a person does here, after which no remembered answer holds. */
  actions = 0;

  constructor(
    cli: Invocation,
    private readonly findLink: FindLink,
  ) {
    let workspace: Workspace | undefined;
    this.cli = {
      ...cli,
      config: async () => loadConfig((await cli.config()).file),
      existingWorkspace: async () => (workspace ??= await cli.existingWorkspace()),
    };
  }

  async workspace(): Promise<Workspace> {
    const workspace = await this.cli.existingWorkspace();
    if (workspace) return workspace;
    throw new InputError(`There is no workspace at ${this.cli.location} yet.`, 'Run a pipeline first.');
  }

  /** Newest first. */
  async runs(): Promise<RunEntry[]> {
    const workspace = await this.cli.existingWorkspace();
    return workspace ? (await new RunHistory(workspace.store).list()).reverse() : [];
  }

  async link(): Promise<Link | undefined> {
    return this.findLink(await this.cli.existingWorkspace());
  }

  /** The workers of a server that the user named may have pipelines that our temporal.yaml lacks. */
  async standingOf(pipeline: string, known?: Config['pipelines']): Promise<{ isListed: boolean; canStart: boolean }> {
    const isListed = Boolean((known ?? (await this.cli.config().catch(() => undefined))?.pipelines)?.has(pipeline));
    return { isListed, canStart: isListed || Boolean((await this.link())?.isNamed) };
  }

  async onServer<T>(use: (link: Link) => Promise<T>): Promise<T> {
    const link = await this.link();
    if (!link) throw new InputError('No Temporal server runs for this workspace.', 'Start one with `crosswind up`.');
    try {
      return await link.client.connection.withDeadline(Date.now() + DEADLINE_MS, () => use(link));
    } catch (error) {
      const { isOutage, unreachable } = await import('../server/connect');
      throw isOutage(error) ? unreachable(link.endpoint.address, error) : error;
    }
  }
}
