"""The Chronos-2 half of forecast_peers.py, run in its own environment. JSON in, JSON out.

With `--time`, it prints the seconds that a series takes, for speed_real.py.
"""

import json
import sys
import time
from collections import defaultdict

import torch
from chronos import Chronos2Pipeline

asked = json.load(sys.stdin)
pipeline = Chronos2Pipeline.from_pretrained("amazon/chronos-2")
alike = defaultdict(list)
for number, (past, horizon) in enumerate(asked["cases"]):
    alike[len(past), horizon].append(number)


def forecasts(batches):
    found = {}
    for numbers in batches:
        pasts = [torch.tensor(asked["cases"][number][0]) for number in numbers]
        horizon = asked["cases"][numbers[0]][1]
        quantiles, _ = pipeline.predict_quantiles(pasts, horizon, asked["levels"])
        found |= {number: one[0].tolist() for number, one in zip(numbers, quantiles, strict=True)}
    return [found[number] for number in sorted(found)]


def seconds(batches):
    start = time.perf_counter()
    count = len(forecasts(batches))
    return (time.perf_counter() - start) / count


answer = forecasts(alike.values())
if "--time" in sys.argv:
    singly = [[number] for number in range(len(answer))]
    answer = {"in batches": seconds(alike.values()), "one at a time": seconds(singly)}
print(json.dumps(answer))
