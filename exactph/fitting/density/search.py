"""The search for the CF1 closest to a law, by the quasi-Newton method BFGS.

A point holds the square roots of the entry probabilities, up to a factor; the square roots of the
gaps between log-rates; and the last log-rate, in units of the median. So every point is a CF1,
and rare and common phases are on one scale. scipy's constrained optimisers would need no roots,
but they call threaded BLAS, which makes them many times slower on a busy machine.
"""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from exactph.fitting.density.cf1_density import SeriesDensity
from exactph.fitting.density.distances import (
    Distance,
    Quadrature,
    relative_area,
    relative_entropy,
)
from exactph.fitting.density.laws import DensityLaw
from exactph.fitting.density.tail import Tail
from exactph.fitting.estimate import Settings
from exactph.fitting.sample import Floats

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_RANDOM_STARTS = 3
_TRIAL = 40  # iterations from each start, before the best two go on
_ROUNDINGS = (0.1, 0.01, 0.001)
_LEAST_ENTRY = 1e-30
_PENALTY = 0.01
_FLAT = 1e-4
_LEAST_GAP = 0.02  # at a start, since a gap of 0 has no slope to leave by
_PATIENCE = 15  # iterations over which the gain is held against the tolerance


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
        logs = np.clip(self._log_rates(point), self.slowest, self.fastest)
        return entries / entries.sum(), np.exp(logs)

    def _log_rates(self, point: Floats) -> Floats:
        return point[-1] - np.append(np.cumsum(point[self.order : -1][::-1] ** 2)[::-1], 0)

    def objective(self, point: Floats, distance: Distance, rounding: float) -> tuple[float, Floats]:
        roots, (p, rates) = point[: self.order], self.parameters(point)
        log_body, pullback = self.series(p, rates)
        log_body += self.log_share
        log_g = np.logaddexp(log_body, self.log_tail)
        value, slopes = distance(self.rule, log_g, rounding)
        by_p, by_rates = pullback(slopes * np.exp(log_body - log_g))
        norm = roots @ roots + _LEAST_ENTRY
        logs = self._log_rates(point)
        outside = logs - np.clip(logs, self.slowest, self.fastest)
        by_rates[outside != 0] = 0
        gradient = np.append(2 * roots * (by_p - p @ by_p) / norm, by_rates)
        if distance is relative_area:  # it spans many decades, and its logarithm does not
            value, gradient = math.log(value), gradient / value
        if not (math.isfinite(value) and np.isfinite(gradient).all()):
            return 1e100, np.zeros_like(point)
        # Penalties fix the free factor of the roots, and lead rates back into their range.
        value += _PENALTY * float((norm - 1) ** 2 + outside @ outside)
        gradient += _PENALTY * np.append(4 * (norm - 1) * roots, 2 * outside)
        gradient[self.order :] = np.cumsum(gradient[self.order :])
        gradient[self.order : -1] *= -2 * point[self.order : -1]
        return value, gradient

    def descend(self, run: Run, distance: Distance, rounding: float, most: int) -> Run:
        from scipy.optimize import minimize

        values: list[float] = []

        def stalled() -> bool:
            gain = values[-_PATIENCE] - values[-1] if len(values) >= _PATIENCE else math.inf
            return gain < self.settings.tolerance

        def watch(intermediate_result: "OptimizeResult") -> None:
            values.append(intermediate_result.fun)
            if stalled():
                raise StopIteration

        most = min(most, self.settings.max_iterations - run.iterations)
        found = minimize(
            self.objective,
            run.point,
            (distance, rounding),
            "BFGS",
            jac=True,
            callback=watch,
            options={"maxiter": most, "gtol": 1e-8},
        )
        # A line search also fails at a minimum, where rounding hides what is left to gain.
        converged = bool(stalled() or abs(found.jac).max() < _FLAT)
        return Run(found.x, found.fun, run.iterations + len(values), converged)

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
        return [self._start(p, logs) for p, logs in shapes]

    def _start(self, p: Floats, logs: Floats) -> Run:
        logs = np.clip(np.sort(logs), self.slowest, self.fastest)
        gaps = np.maximum(np.diff(logs), _LEAST_GAP)
        return Run(np.append(np.sqrt(np.append(p / p.sum(), gaps)), logs[0] + gaps.sum()))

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
