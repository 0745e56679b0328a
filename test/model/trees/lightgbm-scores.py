"""LightGBM's own log-odds. stdin: a list of rows, each a list of numbers or null. argv: its model file."""
import json
import sys

import lightgbm
import numpy as np

rows = np.array(json.load(sys.stdin), dtype=np.float32)
print(json.dumps(lightgbm.Booster(model_file=sys.argv[1]).predict(rows, raw_score=True, num_threads=1).tolist()))
