"""Proposes, in floats, a basis in which a representation has no negative entry.

The system matrix S = [[T, t], [alpha, 0]] holds the generator, the exit rates and the initial
vector. A change of basis B acts on it as B^-1 S B. Levenberg and Marquardt's method lifts the
entries that are below a margin, and holds at zero those that the law forces to vanish.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

_STEPS = 150
_PATIENCE = 8
_MARGINS = (3e-2, 3e-3, 1e-4, 1e-6)
_ZERO = 1e-11


@dataclass(frozen=True)
class Proposal:
    """A basis, as a system matrix, and each phase's least number of jumps to one that can end."""

    basis: Floats
    layers: tuple[int, ...]


def forced_zeros(layers: tuple[int, ...], delay: int) -> Mask:
    """A jump leads at most one layer down. The start is `delay` layers above those that end."""
    above = np.array([*layers, delay + 1])
    below = np.array([*layers, -1])
    zeros = above[:, None] > below + 1
    zeros[-1, -1] = False
    return zeros


def jacobian(system: Floats) -> Floats:
    """Differentiate the entries of (I + E)^-1 S (I + E) by those of E, which acts on the phases."""
    size, unit = len(system), np.eye(len(system))
    whole = np.kron(system, unit) - np.kron(unit, system.T)
    return whole.reshape(size * size, size, size)[:, :-1, :-1].reshape(size * size, -1)


def proposals(
    modal: Floats, delay: int, fastest: float | None, starts: int, seed: int
) -> Iterator[Proposal | None]:
    """Yield for each start a proposal, or None. The slowest mode comes first in `modal`.

    `delay` derivatives of the density vanish at 0. No rate may pass `fastest`, if that is given.
    """
    random, order = np.random.default_rng(seed), len(modal) - 1
    for start in range(starts):
        # With a positive first row, the slowest mode is a positive background to the others.
        spread = random.normal(size=(order, order))
        spread[:, 0] = np.exp(spread[:, 0] * (start % 3) / 2)
        rotation = np.linalg.qr(spread).Q
        basis = np.eye(order + 1)
        basis[:-1, :-1] = rotation.T * np.sign(rotation[0, 0])
        with np.errstate(all="ignore"):
            try:
                yield _from_start(modal, basis, delay, fastest)
            except np.linalg.LinAlgError:
                yield None


def _from_start(modal: Floats, basis: Floats, delay: int, fastest: float | None) -> Proposal | None:
    layers = (0,) * (len(modal) - 1)
    zeros = forced_zeros(layers, 0)
    if delay:
        basis, _ = _lifted(modal, basis, zeros, 0, fastest)
        layers = _layers(_balanced(modal, basis)[0], delay)
        zeros = forced_zeros(layers, delay)
    for margin in _MARGINS:
        basis, is_markovian = _lifted(modal, basis, zeros, margin, fastest)
        if is_markovian:
            return Proposal(basis, layers)
    return None


def _layers(system: Floats, delay: int) -> tuple[int, ...]:
    """Put each phase in the layer where it adds most to the derivatives of the density at 0."""
    jumps = abs(system[:-1, :-1])
    np.fill_diagonal(jumps, 0)
    ending, starting = [abs(system[:-1, -1])], [abs(system[-1, :-1])]
    for _ in range(delay):
        ending.append(ending[-1] + jumps @ ending[-1])
        starting.append(starting[-1] + starting[-1] @ jumps)
    # A phase that is k jumps from the end is at least delay - k jumps from the start.
    return tuple(
        next((k for k in range(delay) if ending[k][i] > starting[delay - 1 - k][i]), delay)
        for i in range(len(jumps))
    )


def _balanced(modal: Floats, basis: Floats) -> tuple[Floats, Floats]:
    """Rescale the phases, so that a negative entry cannot hide by becoming small."""
    system = np.linalg.solve(basis, modal @ basis)
    for _ in range(2):
        system[-1] /= np.linalg.norm(system[-1])
        system[:, -1] /= np.linalg.norm(system[:, -1])
        squares = system**2 + 1e-4
        np.fill_diagonal(squares, 0)
        scales = (squares.sum(axis=1) / squares.sum(axis=0)) ** (1 / 8)
        scales[-1] = 1
        system, basis = system / scales[:, None] * scales, basis * scales
    return system, basis


def _lifted(
    modal: Floats, basis: Floats, zeros: Mask, margin: float, fastest: float | None
) -> tuple[Floats, bool]:
    """Return a better basis, and whether it makes the system Markovian with room to spare."""
    size = len(modal)
    offset = np.diag([*[np.inf if fastest is None else fastest] * (size - 1), np.inf])

    def shortfall(system: Floats) -> Floats:
        return np.where(zeros, system, np.minimum(system + offset - margin, 0)).ravel()

    damping, costs = 0.1, []
    system, basis = _balanced(modal, basis)
    for _ in range(_STEPS):
        errors = shortfall(system)
        is_positive = ((system + offset)[~zeros] > margin / 16).all()
        if is_positive and not (abs(system[zeros]) > _ZERO).any():
            return basis, True
        costs.append(errors @ errors)
        if len(costs) > _PATIENCE and not costs[-1] < 0.85 * costs[-1 - _PATIENCE]:
            break
        active = (errors != 0) | zeros.ravel()
        slopes = jacobian(system)[active]
        gram = slopes @ slopes.T
        for _ in range(8):
            weights = np.linalg.solve(gram + damping * np.eye(len(gram)), errors[active])
            change = np.eye(size)
            change[:-1, :-1] -= (weights @ slopes).reshape(size - 1, size - 1)
            moved = shortfall(np.linalg.solve(change, system @ change))
            if moved @ moved < costs[-1]:
                damping = max(damping / 3, 1e-12)
                break
            damping *= 4
        else:
            break
        system, basis = _balanced(modal, basis @ change)
    return basis, False
