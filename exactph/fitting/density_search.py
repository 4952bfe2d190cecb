"""The search for the CF1 closest to a law, by sequential quadratic programming.

A point holds the square roots of the entry probabilities, up to a factor, and the logarithms of
the rates in units of the median. The roots put rare and common phases on one scale.
"""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from exactph.fitting.density_distances import (
    Distance,
    Quadrature,
    relative_area,
    relative_entropy,
)
from exactph.fitting.density_series import SeriesDensity
from exactph.fitting.estimate import Settings
from exactph.fitting.laws import DensityLaw
from exactph.fitting.sample import Floats
from exactph.fitting.tail import Tail

_RANDOM_STARTS = 3
_TRIAL = 40  # iterations from each start, before the best two go on
_ROUNDINGS = (0.1, 0.01, 0.001)
_LEAST_ENTRY = 1e-30


@dataclass(frozen=True, eq=False)
class Run:
    point: Floats
    value: float = math.inf
    iterations: int = 0
    converged: bool = False


class Search:
    """Fits `order` phases in series, which share the mass with a fixed `tail`."""

    def __init__(
        self, law: DensityLaw, rule: Quadrature, order: int, tail: Tail, settings: Settings
    ) -> None:
        self.law, self.order, self.settings = law, order, settings
        self.unit = unit = law.median()
        self.rule = replace(
            rule, times=rule.times / unit, widths=rule.widths / unit, end=rule.end / unit
        )
        self.series = SeriesDensity(self.rule.times, order)
        self.log_tail = tail.logpdf(rule.times) + math.log(unit)
        self.log_share = math.log1p(-tail.mass)
        self.reach = min(rule.end, 1 / tail.rates[-1] if tail.rates else math.inf) / unit
        self.slowest = math.log(0.01 / self.rule.end)
        self.fastest = math.log(10 * order / self.rule.times[self.rule.masses > 0][0])

    def parameters(self, point: Floats) -> tuple[Floats, Floats]:
        """Return the entry probabilities, and the rates in units of the median."""
        entries = point[: self.order] ** 2 + _LEAST_ENTRY
        logs = np.clip(point[self.order :], self.slowest, self.fastest)
        return entries / entries.sum(), np.exp(logs)

    def objective(self, point: Floats, distance: Distance, rounding: float) -> tuple[float, Floats]:
        roots, (p, rates) = point[: self.order], self.parameters(point)
        log_body, pullback = self.series(p, rates)
        log_body += self.log_share
        log_g = np.logaddexp(log_body, self.log_tail)
        value, slopes = distance(self.rule, log_g, rounding)
        by_p, by_rates = pullback(slopes * np.exp(log_body - log_g))
        norm = roots @ roots + _LEAST_ENTRY
        gradient = np.append(2 * roots * (by_p - p @ by_p) / norm, by_rates)
        if distance is relative_area:  # it spans many decades, and its logarithm does not
            value, gradient = math.log(value), gradient / value
        if not (math.isfinite(value) and np.isfinite(gradient).all()):
            return 1e100, np.zeros_like(point)
        gradient[: self.order] += 0.04 * (norm - 1) * roots
        return value + 0.01 * (norm - 1) ** 2, gradient  # the last term fixes the free factor

    def descend(self, run: Run, distance: Distance, rounding: float, most: int) -> Run:
        from scipy.optimize import minimize

        n, most = self.order, min(most, self.settings.max_iterations - run.iterations)
        best = Run(run.point, self.objective(run.point, distance, rounding)[0], run.iterations)
        if most < 1:
            return best

        def watched(point: Floats) -> tuple[float, Floats]:
            nonlocal best
            value, gradient = self.objective(point, distance, rounding)
            if value < best.value and (rises @ point > -1e-7).all():
                best = Run(point.copy(), value)
            return value, gradient

        rises = np.diff(np.eye(2 * n)[n:], axis=0)
        ascending = {"type": "ineq", "fun": lambda x: rises @ x, "jac": lambda _: rises}
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            found = minimize(
                watched,
                run.point,
                jac=True,
                method="SLSQP",
                bounds=[(-2, 2)] * n + [(self.slowest, self.fastest)] * n,
                constraints=[ascending] * (n > 1),
                options={"maxiter": most, "ftol": self.settings.tolerance},
            )
        return Run(best.point, best.value, run.iterations + found.nit, bool(found.success))

    def starts(self) -> list[Run]:
        """Equal rates, as for a narrow law, and rates spread over the quantiles of a wide one."""
        n, random = self.order, np.random.default_rng(self.settings.seed)
        short, long = (self.law.ppf([0.05, 0.999]) / self.unit).tolist()
        short, long = max(short, 1e-12), min(long, self.reach)
        shapes = [
            (0.02 + np.eye(n)[0], np.full(n, math.log(n))),
            (np.ones(n), np.full(n, math.log((n + 1) / 2))),
            (np.geomspace(0.01, 1, n), np.linspace(-math.log(long), math.log(n / short), n)),
            (np.geomspace(1e-4, 1, n), np.linspace(-math.log(self.reach), math.log(2 * n), n)),
        ]
        for _ in range(_RANDOM_STARTS):
            slow = random.integers(1, n // 2 + 2)
            logs = math.log(n / short) * random.uniform(0.3, 1) + random.normal(0, 0.3, n)
            logs[:slow] = random.uniform(-math.log(long), math.log(n), slow)
            shapes.append((random.dirichlet(np.ones(n)), np.sort(logs)))
        return [
            Run(np.append(np.sqrt(p / p.sum()), np.clip(np.sort(logs), self.slowest, self.fastest)))
            for p, logs in shapes
        ]

    def best(self, distance: Distance) -> Run:
        """The areas have corners, so they start from fits by entropy and sharpen by stages."""
        most = self.settings.max_iterations
        runs = self._stage(self.starts(), relative_entropy, 0, min(_TRIAL, most // 4), 0)
        if distance is relative_entropy:
            return self._stage(runs[:2], distance, 0, most, 0.5)[0]
        runs[:1] = self._stage(runs[:1], relative_entropy, 0, most // 8, 0.3)
        runs = self._stage(runs[:4], distance, _ROUNDINGS[0], min(2 * _TRIAL, most // 8), 0.4)
        runs = self._stage(runs[:2], distance, _ROUNDINGS[1], most // 8, 0.6)
        return self._stage(runs[:1], distance, _ROUNDINGS[2], most, 0.8)[0]

    def _stage(
        self, runs: list[Run], distance: Distance, rounding: float, most: int, share: float
    ) -> list[Run]:
        self.settings.report(f"Fitting {self.order} phases to {self.law.name}", share)
        with np.errstate(all="ignore"):
            done = [self.descend(run, distance, rounding, most) for run in runs]
        return sorted(done, key=lambda run: run.value)
