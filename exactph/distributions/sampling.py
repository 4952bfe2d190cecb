"""Random draws, and a test of samples against a distribution. numpy loads on first use."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, overload

from exactph.aliases import VectorLike
from exactph.arithmetic.text.doubles import nearest_double
from exactph.arithmetic.text.intake import vector
from exactph.distributions.evaluation.points import point
from exactph.distributions.evaluation.signatures import (
    Pointwise,
)
from exactph.distributions.representation.base import Distribution
from exactph.errors import ArgumentError, NumberError
from exactph.limits import DRAWS, whole_number

if TYPE_CHECKING:
    import numpy as np
    from numpy.random import BitGenerator, Generator, RandomState, SeedSequence
    from numpy.typing import NDArray

    from exactph.distributions.simulation import Walker

Seed: TypeAlias = (
    "int | np.integer | Sequence[int] | NDArray[np.integer] | SeedSequence | BitGenerator"
)
RandomSource: TypeAlias = "Seed | Generator | RandomState | None"
Draws: TypeAlias = "NDArray[np.float64 | np.int64]"


class KolmogorovSmirnov(NamedTuple):
    """The largest gap between the empirical and the true cdf, and its p-value."""

    statistic: float
    pvalue: float


def random_generator(seed: RandomSource) -> Generator:
    """Take a seed, a numpy `Generator` or `RandomState`, or None for fresh entropy."""
    import numpy as np

    if isinstance(seed, np.random.RandomState):
        seed = seed.randint(1 << 31, size=4)
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise ArgumentError(
            "the seed must be a whole number from 0 up, a numpy Generator, or None"
        ) from None


class Sampled(Distribution):
    if TYPE_CHECKING:
        cdf: Pointwise[...]
        isf: Pointwise[...]

    @cached_property
    def _walker(self) -> Walker | None:
        from exactph.distributions.simulation import Walker

        walker = Walker(self._pair.visited, self.discrete) if self.markovian else None
        return walker if walker and walker.is_practical else None

    @overload
    def rvs(self, size: None = None, random_state: RandomSource = None) -> float: ...
    @overload
    def rvs(self, size: int | Sequence[int], random_state: RandomSource = None) -> Draws: ...
    def rvs(
        self, size: int | Sequence[int] | None = None, random_state: RandomSource = None
    ) -> float | Draws:
        """Draw random values.

        The chain is simulated. Where it is not Markovian, or would loop for very long, the survival
        function is inverted instead.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the array; one value by default.
        random_state : int, Generator or RandomState, optional
            The source of randomness; fresh entropy by default.

        Returns
        -------
        float, int or ndarray
            Whole numbers in discrete time.

        Raises
        ------
        NumberError
            If an entry holds a symbol.

        Examples
        --------
        >>> from exactph import PH
        >>> PH.erlang(2, 1).rvs((2, 3), random_state=1).shape
        (2, 3)
        """
        if self._pair.symbols:
            raise NumberError("the symbols need values before samples can be drawn")
        lengths = () if size is None else size if isinstance(size, tuple | list) else (size,)
        shape = [whole_number(length, "size", least=0) for length in lengths]
        count = DRAWS.check(math.prod(shape), "size", least=0)
        generator = random_generator(random_state)
        if self._walker:
            draws = self._walker.draw(count, generator)
        else:
            draws = self.isf(1 - generator.random(count)).clip(0)
        if self.discrete and (not count or draws.max() < 2**63):
            draws = draws.astype("int64")
        return draws.item() if size is None else draws.reshape(shape)

    def kstest(self, samples: VectorLike) -> KolmogorovSmirnov:
        """Test samples against this distribution, by scipy's law of the statistic.

        Unlike `scipy.stats.kstest`, this allows for mass at zero and for discrete laws. Their
        p-value is conservative.

        Parameters
        ----------
        samples : vector

        Returns
        -------
        KolmogorovSmirnov
            The `statistic` and its `pvalue`.

        Raises
        ------
        ArgumentError
            If there are no samples.

        Examples
        --------
        >>> from exactph import DPH
        >>> round(DPH.uniform(1, 4).kstest([1, 1, 2, 4]).statistic, 6)
        0.25
        """
        import numpy as np
        from scipy import stats

        given = vector(samples, "the samples")
        if not isinstance(given, np.ndarray) or given.dtype.kind not in "biuf":
            given = [
                x if isinstance(x, float) else nearest_double(point(x, f"sample {k}"))
                for k, x in enumerate(given, 1)
            ]
        values, counts = np.unique(np.asarray(given, dtype=float), return_counts=True)
        if not len(values):
            raise ArgumentError("there are no samples")
        size, at = counts.sum(), self.cdf(values)
        before = self.cdf(np.ceil(values) - 1) if self.discrete else np.where(values > 0, at, 0)
        reached = np.cumsum(counts)
        statistic = max(
            abs(reached / size - at).max(), abs((reached - counts) / size - before).max()
        )
        return KolmogorovSmirnov(float(statistic), float(stats.kstwo.sf(statistic, size)))
