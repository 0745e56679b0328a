"""Writes noisy points on a parabola: three quarters to train on, and the rest to choose a model with."""
import json
import random
import sys
from pathlib import Path

count, out = int(sys.argv[1]), Path(sys.argv[2])
random.seed(1)
xs = [random.uniform(-1, 1) for _ in range(count)]
points = [(x, 1 + x - 2 * x**2 + random.gauss(0, 0.1)) for x in xs]
cut = count * 3 // 4
(out / "train.json").write_text(json.dumps(points[:cut]))
(out / "validation.json").write_text(json.dumps(points[cut:]))
