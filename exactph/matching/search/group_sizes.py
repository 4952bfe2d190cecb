"""A local search over the sizes of the groups, for ever shorter chains that hold the moments."""

import math
import random
from collections.abc import Iterator

from exactph.effort import Effort
from exactph.matching.search.group_times import MomentTarget, PhaseGroups

_TRIALS = 1500
_HURRIED_TRIALS = 250
_PATIENCE = 300
_LONG = 1000  # a trial counts once more for each so many phases


class GroupSearch:
    """One run of the search. A trial fits the times of one choice of group sizes.

    No chain is cut below `fewest` phases. The wanted `orders` only decide what is yielded and when
    the trials stop, so a higher limit finds all that a lower one does.
    """

    def __init__(
        self, target: MomentTarget, fewest: int, orders: range, effort: Effort, hurried: bool
    ) -> None:
        self._target, self._fewest, self._orders, self._effort = target, fewest, orders, effort
        self._random = random.Random(effort.seed)
        self._trials = effort.budget * (_HURRIED_TRIALS if hurried else _TRIALS)
        self._spent = 0.0

    def from_chain(self, start: PhaseGroups) -> Iterator[PhaseGroups]:
        """Yield ever shorter chains of the wanted orders."""
        best: PhaseGroups | None = self._fit(start)
        if best and best.distance:
            best = self._regrouped(start)
        while best:
            for shorter in self._trimmed(best):
                best = shorter
                if best.order in self._orders:
                    yield best
            if best.order <= self._orders[0] or self._spent >= self._trials:
                break
            best = self._regrouped(self._resized(best, best.order - 1))

    def _fit(self, chain: PhaseGroups) -> PhaseGroups:
        self._effort.report(f"trying {chain.order} phases", self._spent / self._trials)
        self._spent += 1 + chain.order / _LONG
        return self._target.fitted(chain)

    def _trimmed(self, chain: PhaseGroups) -> Iterator[PhaseGroups]:
        """Yield a match, and those that come from cutting its groups, by ever smaller shares."""
        yield chain
        share = 0.5
        while share * max(chain.counts) >= 0.5:
            before = chain.order
            for group in reversed(range(len(chain.counts))):
                if chain.order <= self._orders[0] or self._spent >= self._trials:
                    return
                cut = min(math.ceil(share * chain.counts[group]), chain.order - self._fewest)
                trial = self._fit(_changed(chain, {group: -cut}))
                if not trial.distance:
                    yield (chain := trial)
            if chain.order == before:
                share /= 2

    def _resized(self, chain: PhaseGroups, order: int) -> PhaseGroups:
        """Take phases from the groups, from each in proportion to its size."""
        changes = dict.fromkeys(range(len(chain.counts)), 0)
        sample = self._random.sample(list(changes), chain.order - order, counts=chain.counts)
        for group in sample:
            changes[group] -= 1
        return _changed(chain, changes)

    def _regrouped(self, chain: PhaseGroups) -> PhaseGroups | None:
        """Move phases between groups until the chain matches, or patience ends."""
        patience = self._effort.budget * min(_PATIENCE, 8 * chain.order)
        best, failures = self._fit(chain), 0
        while best.distance:
            if failures >= patience or self._spent >= self._trials:
                return None
            trial = self._fit(self._neighbour(best))
            failures = 0 if trial.distance < 0.9 * best.distance else failures + 1
            if trial.distance < best.distance:
                best = trial
        return best

    def _neighbour(self, chain: PhaseGroups) -> PhaseGroups:
        """Move some phases of one group to another, or to a group of their own."""
        draw, groups = self._random, range(len(chain.counts))
        source, sink = draw.choice(groups), draw.choice(groups)
        moved = int((chain.counts[source] + 1) ** (draw.random() ** 2))
        if source != sink:
            return _changed(chain, {source: -moved, sink: moved})
        rest = _changed(chain, {source: -moved})
        time = draw.choice(chain.times) * math.exp(draw.gauss(0, 1))
        return _merged(PhaseGroups.of([*rest.counts, moved], [*rest.times, time]))


def _changed(chain: PhaseGroups, changes: dict[int, int]) -> PhaseGroups:
    """Change the sizes of groups, and keep the time that it takes to pass each."""
    counts = [count + changes.get(group, 0) for group, count in enumerate(chain.counts)]
    passages = [count * time for count, time in zip(chain.counts, chain.times, strict=True)]
    return PhaseGroups.of(counts, [t / max(n, 1) for t, n in zip(passages, counts, strict=True)])


def _merged(chain: PhaseGroups) -> PhaseGroups:
    """Join the groups whose times have run together."""
    counts, times = [chain.counts[0]], [chain.times[0]]
    for count, time in zip(chain.counts[1:], chain.times[1:], strict=True):
        if time < 1.05 * times[-1]:
            times[-1] += (time - times[-1]) * count / (count + counts[-1])
            counts[-1] += count
        else:
            counts.append(count)
            times.append(time)
    return PhaseGroups.of(counts, times)
