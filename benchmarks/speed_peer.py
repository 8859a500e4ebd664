"""The peer's half of speed.py, run in the peer's environment: two fits at its defaults."""

import json
import sys
import time


def main() -> None:
    start = time.perf_counter()
    import arviz
    import pandas as pd
    from pymc_marketing.bass import BassModel

    def fit(path: str) -> object:
        sales = pd.read_csv(path).iloc[:, 1].to_numpy()
        return BassModel().fit(data=sales, progressbar=False, random_seed=0)

    fit(sys.argv[1])
    first = time.perf_counter()
    idata = fit(sys.argv[2])
    further = time.perf_counter() - first
    effective = arviz.ess(idata, var_names=["m", "p", "q"])
    draws = min(float(effective[name]) for name in ("m", "p", "q"))
    print(json.dumps({"first": first - start, "further": further, "draws": draws}))


if __name__ == "__main__":
    main()
