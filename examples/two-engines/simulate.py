"""Invents flights and hourly weather reports, the same every time: simulate.py MONTHS FOLDER."""

import csv
import math
import random
import sys
from datetime import datetime, timedelta
from pathlib import Path

AIRPORTS = ["ATL", "DEN", "JFK", "ORD"]
CARRIERS = {"AA": 0.0, "DL": -0.4, "UA": 0.2}

months, folder = int(sys.argv[1]), Path(sys.argv[2])
chance = random.Random(1)

with open(folder / "flights.csv", "w", newline="") as one, open(folder / "weather.csv", "w", newline="") as other:
    flights, weather = csv.writer(one), csv.writer(other)
    flights.writerow(["departure", "carrier", "origin", "late"])
    weather.writerow(["time", "airport", "visibility", "wind"])
    for hours in range(months * 30 * 24):
        hour = datetime(2024, 1, 1) + timedelta(hours=hours)
        for airport in AIRPORTS:
            visibility, wind = min(10, round(chance.expovariate(0.06), 1)), round(chance.gammavariate(3, 3))
            # A report comes at seven minutes to the hour, and holds for the hour that follows.
            weather.writerow([(hour - timedelta(minutes=7)).isoformat(), airport, visibility, wind])
            for carrier, effect in CARRIERS.items() if hour.hour >= 6 else []:
                log_odds = -1.6 + effect + 0.06 * hour.hour - 0.15 * visibility + 0.04 * wind
                late = chance.random() < 1 / (1 + math.exp(-log_odds))
                departure = hour + timedelta(minutes=chance.randrange(50))
                flights.writerow([departure.isoformat(), carrier, airport, int(late)])
