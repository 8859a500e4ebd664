"""The Chronos-2 half of forecast_peers.py, run in its own environment. JSON in, JSON out."""

import json
import sys
from collections import defaultdict

import torch
from chronos import Chronos2Pipeline

asked = json.load(sys.stdin)
pipeline = Chronos2Pipeline.from_pretrained("amazon/chronos-2")
alike, found = defaultdict(list), {}
for number, (past, horizon) in enumerate(asked["cases"]):
    alike[len(past), horizon].append(number)
for (_, horizon), numbers in alike.items():
    pasts = [torch.tensor(asked["cases"][number][0]) for number in numbers]
    quantiles, _ = pipeline.predict_quantiles(pasts, horizon, asked["levels"])
    found |= {number: one[0].tolist() for number, one in zip(numbers, quantiles, strict=True)}
print(json.dumps([found[number] for number in sorted(found)]))
