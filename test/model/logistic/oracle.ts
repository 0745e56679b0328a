// Logistic regression as a textbook has it, on a dense matrix: what the solver must agree with.
type Vector = number[];

const dot = (a: Vector, b: Vector) => a.reduce((sum, value, at) => sum + value * b[at], 0);

/** The positions of the columns that earlier ones don't span, by Gram and Schmidt. */
export function independent(columns: Vector[]): number[] {
  const basis: Vector[] = [];
  return [...columns.keys()].filter((at) => {
    let rest = columns[at];
    for (const unit of basis) {
      const share = dot(rest, unit);
      rest = rest.map((value, row) => value - share * unit[row]);
    }
    const length = Math.sqrt(dot(rest, rest));
    return length > 1e-6 * Math.sqrt(dot(columns[at], columns[at])) && basis.push(rest.map((value) => value / length));
  });
}

function inverse(matrix: Vector[]): Vector[] {
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  for (let i = 0; i < rows.length; i++) {
    const pivot = rows[i].map((value) => value / rows[i][i]);
    for (let j = 0; j < rows.length; j++)
      rows[j] = i === j ? pivot : rows[j].map((it, k) => it - rows[j][i] * pivot[k]);
  }
  return rows.map((row) => row.slice(rows.length));
}

/** Minimises the deviance plus `penalty` times the squares of all coefficients but the first, by R's iteration. */
export function newton(columns: Vector[], y: Vector, penalty = 0, maxIterations = 25) {
  let logOdds = y.map((late) => (late ? 1 : -1) * Math.log(3));
  let [beta, errors, deviance, iterations, objective] = [[0], [0], Infinity, 0, Infinity];
  for (let converged = false; !converged && iterations < maxIterations; iterations++) {
    const p = logOdds.map((it) => 1 / (1 + Math.exp(-it)));
    const weighted = columns.map((column) => column.map((value, row) => value * p[row] * (1 - p[row])));
    const working = logOdds.map((it, row) => it + (y[row] - p[row]) / (p[row] * (1 - p[row])));
    const covariance = inverse(weighted.map((a, i) => columns.map((b, j) => dot(a, b) + (i && i === j ? penalty : 0))));
    const right = weighted.map((column) => dot(column, working));
    beta = covariance.map((row) => dot(row, right));
    errors = covariance.map((row, i) => Math.sqrt(row[i]));
    logOdds = y.map((_, row) => columns.reduce((sum, column, at) => sum + column[row] * beta[at], 0));
    deviance = 2 * logOdds.reduce((sum, it, row) => sum + Math.log1p(Math.exp(y[row] ? -it : it)), 0);
    const next = deviance + penalty * dot(beta.slice(1), beta.slice(1));
    converged = Math.abs(next - objective) < 1e-8 * (next + 0.1);
    objective = next;
  }
  return { beta, errors, deviance, iterations, scores: logOdds.map((it) => 1 / (1 + Math.exp(-it))) };
}
