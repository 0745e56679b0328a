// A part has a build for each scope: the values of the parameters that its step depends on.
import { digestOfBytes } from '../store/digest';

export const scopeOf = (names: readonly string[], params: Record<string, string>): string =>
  names.map((name) => `${name}=${digestOfBytes(params[name]).slice(0, 16)}`).join();

const valuesIn = (scope: string): Map<string, string> =>
  new Map(scope.split(',').map((entry) => entry.split('=') as [string, string]));

/** The build of a scope, or else one that `fits`, from before the step gained or lost a parameter, and with its other values. */
export function nearestIn<Build extends { scope: string }>(
  builds: readonly Build[],
  scope: string,
  fits: (build: Build) => boolean = () => true,
): Build | undefined {
  const ours = valuesIn(scope);
  const agrees = (build: Build): boolean =>
    [...valuesIn(build.scope)].every(([name, value]) => (ours.get(name) ?? value) === value);
  return builds.find((build) => build.scope === scope) ?? builds.filter(agrees).find(fits);
}
