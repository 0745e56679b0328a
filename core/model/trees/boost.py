"""Fits boosted trees with LightGBM. fit.ts writes the job and reads the results.

    python boost.py           says whether this Python has what it takes
    python boost.py FOLDER    reads job.json and rows.arrow there, and writes trees.txt and result.json
"""
import json
import os
import sys

try:
    import lightgbm
    import numpy as np
    import pyarrow as pa

    if int(lightgbm.__version__.split(".")[0]) < 4:
        raise ImportError("LightGBM is older than version 4")
except (ImportError, OSError) as error:
    print(" ".join(str(error).split()))
    sys.exit(len(sys.argv) > 1)

# 1 over the variance of days' log-odds. It keeps the shift of a day with few flights small.
DAY_PENALTY = 4


def numbers_of(array):
    """Null becomes NaN. pyarrow's own conversions would load pandas or its compute library."""
    validity, data = array.buffers()
    kind = {"float": np.float32, "int32": np.int32}[str(array.type)]
    values = np.frombuffer(data, kind, len(array)).astype(np.float32)
    if array.null_count:
        values[np.unpackbits(np.frombuffer(validity, np.uint8), count=len(array), bitorder="little") == 0] = np.nan
    return values


def feature_of(block, feature):
    array = block.column(feature["column"])
    if "levels" not in feature:
        return numbers_of(array)
    known = dict(zip(feature["levels"], feature["values"]))
    table = np.array([known.get(level, np.nan) for level in array.dictionary.to_pylist()] + [np.nan], np.float32)
    return table[np.nan_to_num(numbers_of(array.indices), nan=-1).astype(np.int32)]


class Rows(lightgbm.Sequence):
    """The features, a block at a time. LightGBM reads them in order, and keeps only a byte for each value."""

    def __init__(self, file, features, sizes):
        self.file, self.features = file, features
        self.starts = np.cumsum([0, *sizes])
        self.start = self.end = 0

    def __len__(self):
        return int(self.starts[-1])

    def rows_from(self, row):
        if not self.start <= row < self.end:
            at = int(np.searchsorted(self.starts, row, "right")) - 1
            block = self.file.get_batch(at)
            self.block = np.stack([feature_of(block, feature) for feature in self.features], axis=1)
            self.start, self.end = self.starts[at : at + 2]
        return self.block[row - self.start :]

    def __getitem__(self, index):
        if not isinstance(index, slice):
            return self.rows_from(index)[0].astype(np.float64)
        pieces, row = [], index.start
        while row < index.stop:
            pieces.append(self.rows_from(row)[: index.stop - row])
            row += len(pieces[-1])
        return np.concatenate(pieces)


def report(text):
    with open("progress.draft", "w") as file:
        file.write(text)
    os.replace("progress.draft", "progress.txt")


def level_free_loss(outcome, chance):
    """The log loss after the best shift of all the log-odds, by one of Newton's steps.

    A few days are calm or stormy as a whole. That would outweigh what the trees learn, and the regression has seen them.
    """
    chance = np.clip(chance, 1e-12, 1 - 1e-12)
    log_odds = np.log(chance / (1 - chance)) + np.sum(outcome - chance) / (1 + np.sum(chance * (1 - chance)))
    return round(float(np.mean(np.logaddexp(0, log_odds) - outcome * log_odds)), 7)


def day_shifts(outcome, start, day):
    """For each row, what brings its day's log-odds to that day's own rate, so that no tree learns a calm or stormy day."""
    at = (day - day.min()).astype(np.int32)
    shifts = np.zeros(at.max() + 1)
    for _ in range(4):
        chance = 1 / (1 + np.exp(-(start + shifts[at])))
        step = (np.bincount(at, outcome - chance) - DAY_PENALTY * shifts) / (np.bincount(at, chance * (1 - chance)) + DAY_PENALTY)
        shifts += np.clip(step, -1, 1)
    return shifts[at].astype(np.float32)


def losses_by_round(job, data, is_latest, outcome, start):
    """The loss on the latest days with 0, 1, 2… trees of the earlier ones, until it has stopped falling."""
    earlier, latest = (data.subset(np.flatnonzero(rows)) for rows in (~is_latest, is_latest))
    booster = lightgbm.Booster(job["parameters"], earlier.construct())
    booster.add_valid(latest.set_reference(data).construct(), "latest")
    losses = [level_free_loss(outcome, 1 / (1 + np.exp(-start.astype(np.float64))))]
    while len(losses) <= job["mostTrees"] and len(losses) - np.argmin(losses) <= job["patience"]:
        report(f"trying tree {len(losses)}")
        if booster.update():
            break
        losses.append(booster.eval_valid(lambda chance, _: ("loss", level_free_loss(outcome, chance), False))[0][2])
    return losses


def main():
    with open("job.json", encoding="utf-8") as file:
        job = json.load(file)
    options = pa.ipc.IpcReadOptions(use_threads=False)
    file = pa.ipc.open_file(pa.OSFile("rows.arrow"), options=options)
    blocks = (file.get_batch(at) for at in range(file.num_record_batches))
    facts = [[numbers_of(block.column(name)) for name in job["facts"]] for block in blocks]
    rows = Rows(file, job["features"], [len(columns[0]) for columns in facts])
    outcome, start, day = (np.concatenate(columns) for columns in zip(*facts))
    is_latest = day >= job["latestFrom"]
    if job["levelDays"]:
        start = start + day_shifts(outcome, start, day)
    del facts, day

    report("binning the rows")
    data = lightgbm.Dataset(rows, outcome, init_score=start, params=job["parameters"]).construct()
    losses = losses_by_round(job, data, is_latest, outcome[is_latest], start[is_latest])

    count = max(job["leastTrees"], int(np.argmin(losses)))
    booster = lightgbm.Booster(job["parameters"], data)
    for tree in range(count):
        report(f"tree {tree + 1} of {count}")
        booster.update()
    booster.save_model("trees.txt")
    with open("result.json", "w") as file:
        json.dump({"version": lightgbm.__version__, "losses": losses}, file)


if len(sys.argv) > 1:
    os.chdir(sys.argv[1])
    main()
else:
    print("LightGBM is ready")
