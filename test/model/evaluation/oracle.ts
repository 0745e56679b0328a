const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

function variance(values: number[]) {
  const centre = mean(values);
  return (mean(values.map((value) => (value - centre) ** 2)) * values.length) / (values.length - 1);
}

/** The figures straight from their definitions, pair by pair. */
export function figuresOf(rows: { score: number; late: number }[]) {
  const [late, onTime] = [1, 0].map((outcome) => rows.filter((row) => row.late === outcome).map(({ score }) => score));
  const win = (a: number, b: number) => (Math.sign(a - b) + 1) / 2;
  const lateWins = late.map((a) => onTime.reduce((sum, b) => sum + win(a, b), 0));
  const onTimeLosses = onTime.map((b) => late.reduce((sum, a) => sum + win(a, b), 0));
  const auc = lateWins.reduce((sum, wins) => sum + wins, 0) / (late.length * onTime.length);
  const error = Math.sqrt(
    variance(lateWins.map((wins) => wins / onTime.length)) / late.length +
      variance(onTimeLosses.map((losses) => losses / late.length)) / onTime.length,
  );
  return {
    auc,
    aucInterval: [Math.max(0, auc - 1.959963984540054 * error), Math.min(1, auc + 1.959963984540054 * error)],
    logLoss: -mean(rows.map(({ score, late }) => Math.log(Math.max(1e-15, late ? score : 1 - score)))),
    brier: mean(rows.map(({ score, late }) => (score - late) ** 2)),
  };
}
