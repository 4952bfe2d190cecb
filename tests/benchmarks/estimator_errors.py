"""The errors of the estimators over many seeds, as docs/methods/estimators.md states them."""

import numpy as np

from exactph import traffic

SEEDS = range(200)
GENERATORS = {
    "fgn": traffic.fractional_gaussian_noise,
    "arima": lambda size, hurst, seed: traffic.fractional_arima(size, hurst - 0.5, seed),
}
TAILS = traffic.hill, traffic.static_qq, traffic.dynamic_qq, traffic.aggregation_scaling


def cells(estimates):
    means, spreads = np.mean(estimates, axis=0), np.std(estimates, axis=0, ddof=1)
    return " | ".join(f"{m:.3f} ± {s:.3f}" for m, s in zip(means, spreads, strict=True))


def main():
    for index in (0.7, 1.1, 1.5, 1.8, 2.5):
        samples = (1 + np.random.default_rng(seed).pareto(index, 100_000) for seed in SEEDS)
        print(f"| {index} | {cells([[f(x).index for f in TAILS] for x in samples])} |")
    for model, draw in GENERATORS.items():
        for hurst in (0.6, 0.7, 0.8, 0.9):
            estimates, covered = [], []
            for seed in SEEDS:
                x = draw(65_536, hurst, seed)
                results = traffic.variance_time(x), traffic.rescaled_range(x)
                whittle = traffic.whittle(x, model)
                estimates.append([result.hurst for result in (*results, whittle)])
                covered.append(whittle.interval[0] <= hurst <= whittle.interval[1])
            print(f"| {model} | {hurst} | {cells(estimates)} | {np.mean(covered):.1%} |")


if __name__ == "__main__":
    main()
