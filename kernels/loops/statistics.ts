// Takes records from the lowest score up: a float64 score, then two tags, of which the first's lowest bit is the outcome.
// The order within a tie changes no result, not even its rounding. core/model/evaluation/statistics.ts owns the states.
import { At } from './arrays';

const CURVE_POINTS: f64 = 200;
const THRESHOLD_STEP = 0.01;
/** Keeps the log loss of a sure and wrong score finite. */
const LEAST_PROBABILITY = 1e-15;
/** A calibration bin ends at this share of the flights or this range of scores, if it has enough flights. */
const BIN_SHARE = 0.1;
const BIN_WIDTH = 0.05;
const LEAST_BIN_ROWS: f64 = 100;

/** The first nine are given or read by the caller, in this order. */
@unmanaged
class Overall {
  rows: f64;
  late: f64;
  /** Pairs in which the late flight has the higher score, with a tie as half. */
  wins: f64;
  /** Over each class, the squares of DeLong's placements: the share of the other class that a flight outranks. */
  lateSquares: f64;
  onTimeSquares: f64;
  logLoss: f64;
  brier: f64;
  points: f64;
  bins: f64;
  score: f64;
  tiedLate: f64;
  tiedOnTime: f64;
  lateBelow: f64;
  onTimeBelow: f64;
  nextRank: f64;
  nextThreshold: f64;
  binEndRank: f64;
  binEndScore: f64;
}

/** A point is a threshold, and its true and false positives. Even steps of rank suit the ROC curve, and of score the plots by threshold. */
function drawCurve(all: Overall, curve: usize, below: f64, tied: f64): void {
  if (below + tied <= all.nextRank && all.score < all.nextThreshold && below + tied != all.rows) return;
  const point = curve + 24 * <usize>all.points;
  all.points++;
  store<f64>(point, all.score);
  store<f64>(point, all.late - all.lateBelow, 8);
  store<f64>(point, all.rows - all.late - all.onTimeBelow, 16);
  all.nextRank = below + all.rows / CURVE_POINTS;
  all.nextThreshold = all.score + THRESHOLD_STEP;
}

/** A bin is its rows, their scores and the late ones. Those are few, so bins of equal count alone would lump all the high scores together. */
function fillBin(all: Overall, bins: usize, below: f64, tied: f64): void {
  let bin = bins + 24 * (<usize>(<i32>all.bins) - 1);
  const isFull = below >= all.binEndRank || all.score >= all.binEndScore;
  if (!all.bins || (isFull && load<f64>(bin) >= LEAST_BIN_ROWS && all.rows - below >= LEAST_BIN_ROWS)) {
    all.bins++;
    bin += 24;
    all.binEndRank = below + BIN_SHARE * all.rows;
    all.binEndScore = all.score + BIN_WIDTH;
  }
  At.add<f64>(bin, 0, tied);
  At.add<f64>(bin, 1, tied * all.score);
  At.add<f64>(bin, 2, all.tiedLate);
}

/** Counts the flights of the last score. */
export function closeTie(state: usize, curve: usize, bins: usize): void {
  const all = changetype<Overall>(state);
  const score = all.score;
  const late = all.tiedLate;
  const onTime = all.tiedOnTime;
  if (!(late + onTime)) return;
  drawCurve(all, curve, all.lateBelow + all.onTimeBelow, late + onTime);
  fillBin(all, bins, all.lateBelow + all.onTimeBelow, late + onTime);

  const outranked = all.onTimeBelow + onTime / 2;
  const latePlacement = outranked / (all.rows - all.late);
  const onTimePlacement = 1 - (all.lateBelow + late / 2) / all.late;
  all.wins += late * outranked;
  all.lateSquares += late * latePlacement * latePlacement;
  all.onTimeSquares += onTime * onTimePlacement * onTimePlacement;
  if (late) all.logLoss -= late * Math.log(max(score, LEAST_PROBABILITY));
  if (onTime) all.logLoss -= onTime * Math.log(max(1 - score, LEAST_PROBABILITY));
  all.brier += late * (1 - score) * (1 - score) + onTime * score * score;
  all.lateBelow += late;
  all.onTimeBelow += onTime;
  all.tiedLate = all.tiedOnTime = 0;
}

export function addOverall(state: usize, curve: usize, bins: usize, records: usize, rows: usize): void {
  const all = changetype<Overall>(state);
  for (const end = records + 16 * rows; records < end; records += 16) {
    if (load<f64>(records) != all.score) {
      closeTie(state, curve, bins);
      all.score = load<f64>(records);
    }
    const late = <f64>(load<i32>(records, 8) & 1);
    all.tiedLate += late;
    all.tiedOnTime += 1 - late;
  }
}

/** The first three are read by the caller. */
@unmanaged
class Group {
  late: f64;
  onTime: f64;
  wins: f64;
  score: f64;
  tiedLate: f64;
  tiedOnTime: f64;
}

function addToGroup(groups: usize, position: u32, score: f64, late: f64): void {
  const group = changetype<Group>(groups + position * offsetof<Group>());
  if (score != group.score) {
    group.score = score;
    group.tiedLate = group.tiedOnTime = 0;
  }
  group.wins += late * (group.onTime - group.tiedOnTime / 2) + ((1 - late) * group.tiedLate) / 2;
  group.late += late;
  group.tiedLate += late;
  group.onTime += 1 - late;
  group.tiedOnTime += 1 - late;
}

/** The first tag is twice the month plus the outcome, and the second is the carrier times `width` plus the airport. */
export function addByGroup(
  months: usize,
  carriers: usize,
  airports: usize,
  records: usize,
  rows: usize,
  firstMonth: i32,
  width: u32,
): void {
  for (const end = records + 16 * rows; records < end; records += 16) {
    const score = load<f64>(records);
    const late = <f64>(load<i32>(records, 8) & 1);
    const carrier = load<u32>(records, 12) / width;
    addToGroup(months, (load<i32>(records, 8) >> 1) - firstMonth, score, late);
    addToGroup(carriers, carrier, score, late);
    addToGroup(airports, load<u32>(records, 12) - carrier * width, score, late);
  }
}
