"""The search for few phases within a wide tolerance: up by long steps, then down by short ones."""

import math
from collections.abc import Iterable, Iterator
from random import Random

import numpy as np
from flint import arb

from exactph.effort import Effort
from exactph.limits import PHASES
from exactph.matching.tolerance.box_fit import BoxFit, Groups, GroupsFit
from exactph.matching.tolerance.descent import GroupedChain, Trial, VariableProjection, mixed
from exactph.moments.tolerance import diagonal

_WORK = 12_000  # least-squares problems, at budget 1
_GROWTH = 1.4
_GROWTHS = 24
# Changes of a chain that may fail in a row: while orders are skipped, and for the last phase.
_HASTE = 5
_PATIENCE = 30
_MOST_GROUPS = 12


class BoxSearch:
    """One run of the search, with time in units of the mean."""

    def __init__(self, descent: VariableProjection, effort: Effort) -> None:
        self._descent, self._effort = descent, effort
        terms, unit = descent.terms, descent.terms[1]
        units = diagonal([unit**k / descent.tolerance for k in range(1, len(terms))])
        errors = np.array([[0, *row] for row in (descent.relative * units).tolist()], dtype=float)
        centre = np.array((descent.target / descent.tolerance).entries(), dtype=float)
        self._box = BoxFit(errors, centre, float(descent.discrete / unit))
        self._tail = max(float(terms[-1] / terms[-2] / unit), 1 / PHASES.most)
        self._random, self._allowed = Random(effort.seed), _WORK * effort.budget
        self.nearest: dict[int, GroupsFit] = {}

    def matches(self, least: int) -> Iterator[GroupsFit]:
        """Yield ever shorter matches, of `least` phases or more."""
        order, failed, best = least, least - 1, None
        for _ in range(_GROWTHS):
            starts = [*self._resized(best, order), *self._starts(order)]
            best = self._improved(starts, order, _HASTE)
            if (best and best.matches) or order == PHASES.most or self._is_spent:
                break
            failed, order = order, min(math.ceil(order * _GROWTH), PHASES.most)
        if not (best and best.matches):
            return
        step = (order - failed + 1) // 2
        while step:
            best = self._trimmed(best)
            yield best
            while step and best.groups.order > least and not self._is_spent:
                order = max(best.groups.order - step, least)
                starts = [*self._resized(best, order), *self._earlier(order)]
                fit = self._improved(starts, order, _PATIENCE if step == 1 else _HASTE)
                if fit and fit.matches:
                    best, step = fit, max(step, 2)
                    break
                step //= 2
            else:
                return

    def trial(self, fit: GroupsFit) -> Trial:
        """Restate a match in the precision and the unit of time of the descent."""
        descent, (sizes, times) = self._descent, fit.groups
        chain = GroupedChain(
            tuple(descent.allowed(descent.terms[1] * float(time)) for time in times[::-1]),
            tuple(map(round, sizes[::-1])),
        )
        entered = zip(fit.depths.tolist(), fit.probabilities.tolist(), strict=True)
        entry = {fit.groups.order - round(depth): arb(p) for depth, p in entered if p > 0}
        columns = descent.columns(chain)
        return Trial(chain, entry, columns, mixed(columns, entry))

    @property
    def _is_spent(self) -> bool:
        return self._box.work >= self._allowed

    def _trimmed(self, fit: GroupsFit) -> GroupsFit:
        """Drop the phases before the first entry."""
        sizes, times = fit.groups
        deepest = fit.depths[fit.probabilities > 0].max()
        left = np.clip(deepest - (sizes.cumsum() - sizes), 0, sizes)
        return fit._replace(groups=Groups(left[left > 0], times[left > 0]))

    def _starts(self, order: int) -> Iterator[Groups]:
        """Yield one Erlang block, and blocks before which ever slower ones make the tail."""
        yield Groups.of([order], [1 / order])
        for count, share in ((2, 0), (3, 0), (3, 0.3)):
            size = max(1, round(share * order))
            if (rest := order - (count - 1) * size) > 0:
                slowest = self._tail / (1 + size / len(self._box.centre))
                times = np.geomspace(0.7 / order, slowest, count)
                yield Groups.of([rest, *[size] * (count - 1)], times)

    def _earlier(self, order: int) -> Iterator[Groups]:
        below = [other for other in self.nearest if other <= order]
        return self._resized(self.nearest[max(below)] if below else None, order)

    def _resized(self, fit: GroupsFit | None, order: int) -> Iterator[Groups]:
        """Yield the chain with its groups scaled, and with the change made in one of them."""
        if fit is None:
            return
        groups, count = fit.groups, len(fit.groups.sizes)
        change = order - groups.order
        if count <= order and count < groups.order:
            scale = (order - count) / (groups.order - count)
            yield groups.with_sizes(1 + (groups.sizes - 1) * scale)
        if change in (1, -1) or count in (order, groups.order):
            changed = groups.sizes + change * np.eye(count)
            yield from (groups.with_sizes(sizes) for sizes in changed if sizes.min() >= 0)

    def _improved(self, starts: Iterable[Groups], order: int, patience: int) -> GroupsFit | None:
        """Fit the starts, and then change the best chain until it matches or patience ends."""
        best, failures, starts = None, 0.0, iter(starts)
        while not (best and best.matches):
            if (start := next(starts, None)) is None:
                if not best or order == 1 or self._is_spent:
                    break
                if (failures := failures + 1) > min(patience, 3 * order) * self._effort.budget:
                    break
                start = self._changed(best.groups)
            self._effort.report(f"near matches of order {order}", self._box.work / self._allowed)
            fit = self._whole(start, best.excess if best else math.inf)
            if fit and (not best or fit.matches or fit.excess < best.excess):
                failures = 0 if best and fit.excess < 0.8 * best.excess else failures
                best = fit
        if best and (order not in self.nearest or best.excess < self.nearest[order].excess):
            self.nearest[order] = best
        return best

    def _whole(self, start: Groups, rival: float) -> GroupsFit | None:
        """Fit with real sizes, round them, and fit again. Short chains may keep their sizes."""
        is_whole = not (start.sizes % 1).any()
        is_fixed = len(start.sizes) in (1, start.order) or self._random.random() < 4 / start.order
        if is_whole and is_fixed:
            return self._box.fitted(start, False, rival)
        fit = self._box.fitted(start, True, rival)
        if fit is None or not (fit.matches or fit.excess < rival):
            return None
        groups = _merged(fit.groups)
        # The phases left over go to the groups whose variance, which is as 1/size, gains most.
        sizes = np.floor(groups.sizes + 1e-9)
        for _ in range(start.order - round(sizes.sum())):
            sizes[np.argmax(groups.sizes**2 / (sizes * (sizes + 1)))] += 1
        return self._box.fitted(groups.with_sizes(sizes), False, rival)

    def _changed(self, groups: Groups) -> Groups:
        """Move some phases of one group to another, or to a group of their own."""
        draw, (sizes, times) = self._random, groups
        source, sink = draw.randrange(len(sizes)), draw.randrange(len(sizes))
        is_new = len(sizes) < _MOST_GROUPS and (source == sink or draw.random() < 0.4)
        if is_new:
            source = draw.choices(range(len(sizes)), list(sizes))[0]
        moved, changed = int((sizes[source] + 1) ** (draw.random() ** 2)), sizes.copy()
        changed[source] -= moved
        if not is_new:
            changed[sink] += moved
            return groups.with_sizes(changed)
        rest = groups.with_sizes(changed)
        time = times[sink] * math.exp(draw.gauss(0, 1))
        return Groups.of([*rest.sizes, moved], [*rest.times, time])


def _merged(groups: Groups) -> Groups:
    """Join the groups whose times have run together."""
    sizes, times = groups
    firsts = np.flatnonzero(np.append(True, times[1:] > 1.02 * times[:-1]))
    joined = np.add.reduceat(sizes, firsts)
    return Groups(joined, np.add.reduceat(sizes * times, firsts) / joined)
