"""The unnormalised Haar transform (thesis, section 3.2.3)."""

from dataclasses import dataclass

import numpy as np

from exactph.aliases import VectorLike
from exactph.fitting.sample import Floats
from exactph.traffic.estimators.series import TraceEstimate, pair_sums, real_series, require
from exactph.traffic.trace import Trace


@dataclass(frozen=True, eq=False, repr=False)
class Haar(TraceEstimate):
    """Sums and differences of pairs, level by level.

    `scaling[j]` is c_j, from the series itself at j = 0. The differences begin at j = 1:
    `wavelet[j - 1]` is d_j, and `second_moments[j - 1]` is the mean of its squares.
    """

    scaling: tuple[Floats, ...]
    wavelet: tuple[Floats, ...]
    second_moments: Floats

    def inverse(self) -> Floats:
        """Rebuild the series from the coarsest sum, the differences, and any unpaired sums.

        Returns
        -------
        ndarray
            The series, up to rounding.

        Examples
        --------
        >>> haar([1, 3, 6]).inverse()
        array([1., 3., 6.])
        """
        sums = self.scaling[-1]
        for differences, finer in zip(self.wavelet[::-1], self.scaling[-2::-1], strict=True):
            pairs = np.column_stack([sums + differences, sums - differences]).ravel() / 2
            sums = np.concatenate([pairs, finer[len(pairs) :]])
        return sums

    def _row(self) -> tuple[str, str, str, str]:
        basis = f"E[d_j^2] at j = 1 of {len(self.wavelet)}, from {len(self.scaling[0]):,} values"
        return "Second moment", "Haar", f"{self.second_moments[0]:.3g}", basis

    def _json(self) -> dict[str, object]:
        return {"second_moments": self.second_moments.tolist()}


def haar(series: Trace | VectorLike) -> Haar:
    """Take sums and differences of pairs until one sum is left.

    Every complete pair of a level is used.

    Parameters
    ----------
    series : Trace or sequence of numbers
        A trace stands for its gaps.

    Returns
    -------
    Haar
        The sums `scaling`, the differences `wavelet`, and their `second_moments`.

    Raises
    ------
    ExactPHError
        If there are fewer than two values, or one is not a finite number.

    Notes
    -----
    `scaling[j]` holds the sums of level j, with the series at j = 0. The differences begin at level
    1, so those of level j are `wavelet[j - 1]`, and their mean square is `second_moments[j - 1]`.

    References
    ----------
    The dissertation on approximating non-Markovian behavior by Markovian models, equations 3.17 and
    3.18.

    Examples
    --------
    >>> transform = haar([1, 3, 6, 2, 5])
    >>> transform.wavelet, transform.second_moments
    ((array([-2.,  4.]), array([-4.])), array([10., 16.]))
    >>> transform.inverse()
    array([1., 3., 6., 2., 5.])
    """
    scaling, wavelet = [real_series(series).copy()], []
    require(len(scaling[0]), 2, "the Haar transform")
    while len(sums := scaling[-1]) > 1:
        scaling.append(pair_sums(sums))
        wavelet.append(sums[:-1:2] - sums[1::2])
    return Haar(tuple(scaling), tuple(wavelet), np.array([d @ d / len(d) for d in wavelet]))
