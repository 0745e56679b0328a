/** Raise it whenever the same rows would give other trees. */
export const TREES_VERSION = 1;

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

export const MOST_TREES = 400;
/** The search ends when this many more trees have not done better. */
export const PATIENCE = 20;
/** The last fifth of the training days, up to this many, decide how many trees there are. */
export const MOST_LATEST_DAYS = 90;
