import type { Named } from '../../../core/pipeline/asking/names';
import type { Answer, Asked, Choices, Served } from '../../../core/pipeline/asking/question';

/** Something wrong, which the page shows by the field of this name if it has one. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly field?: string,
    /** What the field may have meant. */
    readonly options: Named[] = [],
  ) {
    super(message);
  }
}

/** The service's routes. Their paths are relative, so the page also works below a proxy's prefix. */
export class Service {
  private readonly known = new Map<string, Choices>();

  constructor(private readonly token?: string) {}

  models(): Promise<Served[]> {
    return this.request('v1/models');
  }

  async choices({ name, version, default: isDefault }: Served): Promise<Choices> {
    const key = `${name}@${version}`;
    const choices = this.known.get(key) ?? (await this.request<Choices>(`v1/models/${isDefault ? key : name}/choices`));
    this.known.set(key, choices);
    return choices;
  }

  /** The default model goes unnamed, since the service may have been told to use one version of it. */
  ask<Answered = Answer>(question: Asked | object, model: Served, route = 'predict'): Promise<Answered> {
    const body = JSON.stringify(model.default ? question : { ...question, model: model.name });
    return this.request(`v1/${route}`, { method: 'POST', body });
  }

  private async request<Body>(path: string, init?: RequestInit): Promise<Body> {
    const headers = {
      'Content-Type': 'application/json',
      ...(this.token && { Authorization: `Bearer ${this.token}` }),
    };
    const response = await fetch(path, { ...init, headers, signal: AbortSignal.timeout(60_000) }).catch(() => {
      throw new Problem("The service can't be reached. Try again in a moment.");
    });
    if (response.ok) return (await response.json()) as Body;
    if (response.status === 401) throw new Problem('That is not the token of this service.', 'token');
    const { error, field } = (await response.json().catch(() => ({}))) as { error?: string; field?: string };
    throw new Problem(
      error ?? `The service answered with status ${response.status}.`,
      field?.replace(/(^|.*\.)at$/, 'date').replace(/^(first|second)\.(from|to)$/, 'via'),
    );
  }
}
