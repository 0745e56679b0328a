"""Fits a polynomial with a ridge penalty, by coordinate descent."""
import json
import sys
from pathlib import Path

data, degree, ridge, out = Path(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), Path(sys.argv[4])
train, validation = (json.loads((data / name).read_text()) for name in ("train.json", "validation.json"))
weights = [0.0] * (degree + 1)


def error(x: float, y: float) -> float:
    return y - sum(weight * x**power for power, weight in enumerate(weights))


for _ in range(30):
    for power in range(degree + 1):
        weights[power] = 0.0
        scale = sum(x ** (2 * power) for x, _ in train) + ridge * len(train)
        weights[power] = sum(x**power * error(x, y) for x, y in train) / scale

rmse = (sum(error(x, y) ** 2 for x, y in validation) / len(validation)) ** 0.5
(out / "model.json").write_text(json.dumps({"weights": weights}))
(out / "summary.json").write_text(json.dumps({"rmse": round(rmse, 4)}))
