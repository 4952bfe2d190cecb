"""Fits of the three canonical PH(3) forms.

Horváth and Telek, "On the canonical representation of phase type distributions", 6.1. Each form
has five parameters, and together they cover every PH(3).

BFGS climbs in each form. Beyond 4,096 distinct values it runs on that many bins, but the history is
still scored on the values.
"""

import math
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from exactph.distributions.continuous import PH
from exactph.fitting.estimate import Estimate, Settings, short, short_probabilities
from exactph.fitting.likelihood.hyper_erlang import points_of
from exactph.fitting.likelihood.hyper_erlang_em import Points
from exactph.fitting.likelihood.hyper_erlang_shapes import preselect, starts
from exactph.fitting.likelihood.unicyclic_density import UnicyclicDensity
from exactph.fitting.sample import Floats, Sample

_FORMS = {"f1": 3, "f2": 1, "f3": 5}  # the coordinate held at zero: x13 = 0, x1 = x2, pi2 = 0
_DRAWS, _SURVIVORS = 24, (16, 2)
_SCORING_STEPS, _TRIAL_ITERATIONS = 8, 40
_COARSE_BINS, _FINE_BINS = 128, 4096
_BLOCK = 2**14
_STEP = 1e-5  # of the central differences


@dataclass(frozen=True, eq=False)
class _FormRun:
    """The coordinates after each iteration."""

    path: list[Floats]
    score: float
    converged: bool


def fit_ph3(sample: Sample, order: int, settings: Settings) -> Estimate[PH]:
    """Fit each form and keep the best; among equals, the first."""
    with np.errstate(all="ignore"):
        runs = _runs(sample, settings)
        enough = max(run.score for run in runs.values()) - 10 * settings.tolerance
        form = next(form for form, run in runs.items() if run.score >= enough)
        return _estimate(form, runs[form], sample)


def fit_forms(sample: Sample, settings: Settings) -> list[Estimate]:
    """Fit f1, f2 and f3, and keep all three."""
    with np.errstate(all="ignore"):
        return [_estimate(form, run, sample) for form, run in _runs(sample, settings).items()]


def _runs(sample: Sample, settings: Settings) -> dict[str, _FormRun]:
    """Search on coarse bins, then iterate from each form's winner on fine ones."""
    points, _ = points_of(sample)
    fine = points.binned(1e-3, _FINE_BINS) if len(points.values) > _FINE_BINS else points
    runs = {}
    for form, start in _search(points.binned(1 / 16, _COARSE_BINS), settings).items():
        simple = _simplified(start, fine, settings.tolerance)
        run = _ascend(simple, _FORMS[form], fine, settings.max_iterations)
        last = _simplified(run.path[-1], fine, settings.tolerance)
        runs[form] = _FormRun([*run.path[:-1], last], _scores(last[None], fine)[0], run.converged)
        settings.report(f"form {form}", (3 + len(runs)) / 6)
    return runs


def _estimate(form: str, run: _FormRun, sample: Sample) -> Estimate[PH]:
    points, unit = points_of(sample)
    history = sample.positive_weight * (_scores(np.array(run.path), points) - math.log(unit))
    return Estimate(_rounded(run.path[-1], unit), 5, tuple(history.tolist()), run.converged, form)


def _search(points: Points, settings: Settings) -> dict[str, Floats]:
    """Try each form from its own starts, and then from the best that any form reached."""
    chance = np.random.default_rng(settings.seed)
    budget = min(_TRIAL_ITERATIONS, settings.max_iterations)
    score = attrgetter("score")
    best: dict[str, _FormRun] = {}
    for form, held in _FORMS.items():
        settings.report(f"starts of form {form}", len(best) / 6)
        tried = _starts(held, points, chance)
        if form == "f1":
            tried.append(_hyperexponential(points, chance, settings))
        best[form] = max((_ascend(start, held, points, budget) for start in tried), key=score)
    leader = max(best.values(), key=score)
    for form, held in _FORMS.items():
        if best[form].score < leader.score - 10 * settings.tolerance:
            # On a boundary the slope is zero, so the start steps off it.
            run = _ascend(leader.path[-1] + 0.03, held, points, budget)
            best[form] = max(best[form], run, key=score)
    return {form: run.path[-1] for form, run in best.items()}


def _scores(coordinates: Floats, points: Points) -> Floats:
    """The mean log-likelihood of each row. Where doubles fail, it is -inf."""
    laws, total = UnicyclicDensity.at(coordinates), np.zeros(len(coordinates))
    size = max(_BLOCK // len(coordinates), 1)
    for first in range(0, len(points.values), size):
        block = slice(first, first + size)
        total += np.einsum("sn,n->s", laws.log_density(points.values[block]), points.shares[block])
    return np.where(np.isfinite(total), total, -np.inf)


def _starts(held: int, points: Points, chance: np.random.Generator) -> list[Floats]:
    """The best of many random laws, half near the mean and half spread over the sample's range.

    The exponential is one more, so that no fit is worse than one phase.
    """
    log_mean = math.log(points.weighted[1].sum())
    near = chance.uniform(-0.5, 3, (_DRAWS, 3)) - log_mean
    spread = chance.uniform(-points.logs[-1], 1 - points.logs[0], (_DRAWS, 3))
    log_rates = np.sort(np.vstack([near, spread]), axis=1)
    if held == _FORMS["f2"]:  # of three rates, two are free
        log_rates[:, 1] = log_rates[:, 2]
    gaps = np.sqrt(np.diff(log_rates, axis=1))[:, ::-1]
    laws = np.column_stack([log_rates[:, 0], gaps, chance.uniform(0.05, 1.3, (2 * _DRAWS, 3))])
    laws[::3, 4:] /= 10  # a density that starts flat at 0 needs nearly all entries in phase 3
    laws[:, held] = 0
    for kept in _SURVIVORS:
        laws = _scoring(laws, held, points)[:kept]
    return [*laws, np.array([-log_mean, 0, 0, 0, math.pi / 2, 0])]


def _scoring(laws: Floats, held: int, points: Points) -> Floats:
    """Take damped steps of Fisher scoring from all the laws at once, and sort them, best first."""
    axes = np.delete(np.eye(6), held, axis=0)
    scores, damping = _scores(laws, points), np.full(len(laws), 0.1)
    for _ in range(_SCORING_STEPS):
        nearby = laws[:, None] + _STEP * np.vstack([np.zeros(6), axes])
        logs = UnicyclicDensity.at(nearby.reshape(-1, 6)).log_density(points.values)
        logs = logs.reshape(len(laws), 6, -1)
        slopes = np.nan_to_num((logs[:, 1:] - logs[:, :1]) / _STEP).clip(-1e4, 1e4)
        weighted = slopes * points.shares
        information = np.einsum("sin,sjn->sij", weighted, slopes)
        information += damping[:, None, None] * np.eye(5)
        trials = laws + np.linalg.solve(information, weighted.sum(2)[..., None])[..., 0] @ axes
        gained = _scores(trials, points)
        better = gained > scores
        laws, scores = np.where(better[:, None], trials, laws), np.maximum(gained, scores)
        damping *= np.where(better, 1 / 3, 4)
    return laws[np.argsort(-scores, kind="stable")]


def _hyperexponential(points: Points, chance: np.random.Generator, settings: Settings) -> Floats:
    """The fitted mixture of three exponentials in form f1, which a very wide sample needs."""
    mixture = preselect(starts([1, 1, 1], points, chance), points, settings)[1]
    (_, w1, m1), (_, w2, m2), (_, w3, m3) = mixture.branches()
    pi1 = w1 + w2 * m1 / m2 + w3 * m1 / m3
    pi2 = w2 * (1 - m1 / m2) + w3 * (1 - m1 / m3) * m2 / m3
    pi3 = w3 * (1 - m1 / m3) * (1 - m2 / m3)
    gaps = np.sqrt(np.diff(np.log([m1, m2, m3])))
    angles = np.arctan2(np.sqrt([pi1, pi2]), np.sqrt([pi3, pi1 + pi3]))
    return np.array([-math.log(m3), *gaps, 0, *angles])


def _ascend(start: Floats, held: int, points: Points, iterations: int) -> _FormRun:
    """Run BFGS on the five free coordinates."""
    from scipy.optimize import minimize

    axes = np.delete(np.eye(6), held, axis=0)
    stencil = _STEP * np.vstack([np.zeros(6), axes, -axes])

    def loss(free: Floats) -> tuple[float, Floats]:
        scores = _scores(np.insert(free, held, 0) + stencil, points)
        if not np.isfinite(scores).all():
            return math.inf, np.zeros(5)
        return -scores[0], (scores[6:] - scores[1:6]) / (2 * _STEP)

    path: list[Floats] = []
    result = minimize(
        loss,
        np.delete(start, held),
        jac=True,
        method="BFGS",
        callback=lambda free: path.append(np.insert(free, held, 0)),
        options={"maxiter": iterations, "gtol": 3e-7},
    )
    # A line search also fails at the top, where rounding hides the last gains.
    converged = math.isfinite(result.fun) and bool(abs(result.jac).max() < 1e-4)
    return _FormRun(path or [np.insert(result.x, held, 0)], -float(result.fun), converged)


def _simplified(coordinates: Floats, points: Points, tolerance: float) -> Floats:
    """Move onto each boundary (equal rates, a zero) that the iteration only approached."""
    floor = _scores(coordinates[None], points)[0] - tolerance
    for place in range(1, 6):
        trial = coordinates.copy()
        trial[place] = 0 if place < 4 else round(trial[place] / (math.pi / 2)) * (math.pi / 2)
        if _scores(trial[None], points)[0] >= floor:
            coordinates = trial
    return coordinates


def _rounded(coordinates: Floats, unit: float) -> PH:
    law = UnicyclicDensity.at(coordinates[None])
    x1, x2, x3 = (short(rate / unit) for rate in law.rates.ravel())
    feedback, exit_rate = law.feedback.item(), law.exit_rate.item()
    # The smaller part of x1 is the one that needs six digits of its own.
    x13 = short(feedback / unit) if feedback < exit_rate else x1 - short(exit_rate / unit)
    entry = [p * (p > 1e-28) for p in law.entry.ravel()]  # cos(pi/2) is not 0 in doubles
    return PH(short_probabilities(entry), [[-x1, 0, x13], [x2, -x2, 0], [0, x3, -x3]])
