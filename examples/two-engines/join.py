"""Gives each flight the last weather report at its origin before it leaves: join.py FOLDER OUT."""

import csv
import sys
from bisect import bisect_right
from collections import defaultdict
from pathlib import Path

folder = Path(sys.argv[1])

reports = defaultdict(list)
with open(folder / "weather.csv", newline="") as file:
    for report in sorted(csv.DictReader(file), key=lambda report: report["time"]):
        reports[report["airport"]].append(report)

with open(folder / "flights.csv", newline="") as file, open(sys.argv[2], "w", newline="") as out:
    joined = csv.writer(out)
    joined.writerow(["departure", "late", "carrier", "hour", "visibility", "wind"])
    for flight in csv.DictReader(file):
        departure, there = flight["departure"], reports[flight["origin"]]
        earlier = bisect_right(there, departure, key=lambda report: report["time"])
        report = there[earlier - 1] if earlier else {"visibility": "NA", "wind": "NA"}
        hour = int(departure[11:13])
        joined.writerow([departure, flight["late"], flight["carrier"], hour, report["visibility"], report["wind"]])
