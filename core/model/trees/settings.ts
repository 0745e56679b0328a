/** Raise it whenever the same rows would give other trees. */
export const TREES_VERSION = 2;

/** LightGBM's own. They were chosen on the US flights of February and April 2006. */
export const PARAMETERS = {
  objective: 'binary',
  // boost.py measures the loss itself.
  metric: 'none',
  learning_rate: 0.1,
  num_leaves: 127,
  min_data_in_leaf: 200,
  feature_fraction: 0.6,
  lambda_l2: 10,
  bin_construct_sample_cnt: 100_000,
  // With these, the trees are the same for any number of threads.
  deterministic: true,
  force_col_wise: true,
  seed: 1,
  verbosity: -1,
};

/** Without the day's operations there is little left for trees to find, and bold ones learn single days' storms. */
export const cautiousFor = (rows: number): Partial<typeof PARAMETERS> => ({
  learning_rate: 0.05,
  num_leaves: 63,
  min_data_in_leaf: Math.max(PARAMETERS.min_data_in_leaf, Math.round(rows / 1000)),
  lambda_l2: 50,
});

export const MOST_TREES = 400;
/** The search ends when this many more trees have not done better. */
export const PATIENCE = 20;
/** The last fifth of the training days, up to this many, decide how many trees there are. */
export const MOST_LATEST_DAYS = 90;
/**
 * The regression and the records have seen the trial's days, which hides a small gain. With so many flights, this many
 * cautious trees helped on later days wherever they were tried.
 */
export const SURE_GAIN = { rows: 400_000, trees: 30 };
