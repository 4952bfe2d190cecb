"""Linear recurrences of long integers, found modulo word-size primes.

The recurrence is often far shorter than the numbers that obey it. Everything here is a proposal,
which the caller proves by one exact product.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, islice

import gmpy2
from flint import fmpz, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

_MARGIN_BITS = 24


@cache
def _prime(index: int) -> int:
    return int(gmpy2.next_prime(_prime(index - 1) if index else 1 << 61))


def primes_not_dividing(number: fmpz) -> Iterator[int]:
    return (prime for prime in map(_prime, count()) if number % prime)


def _shortest_modulo(terms: Sequence[fmpz], prime: int) -> list[int]:
    """Return 1, q_1, ..., q_n with sum q_j terms[k - j] = 0, by Berlekamp and Massey."""
    recurrence = fmpz_mod_poly_ctx(prime).minpoly([term % prime for term in terms])
    return [int(value) for value in reversed(recurrence.coeffs())]


def likely_order(terms: Sequence[fmpz], most: int, prime: int) -> int:
    """Return the largest n <= `most` whose n x n Hankel matrix is regular modulo the prime."""
    residues = [term % prime for term in terms[: 2 * most]]
    for half in range(most, 0, -1):
        recurrence = _shortest_modulo(residues[: 2 * half], prime)
        order = len(recurrence) - 1
        left = nmod_poly(recurrence, prime).mul_low(nmod_poly(residues, prime), 2 * half)
        if order <= half and left.degree() < order:
            return order
    return 0


def likely_recurrence(terms: Sequence[fmpz], primes: Iterator[int], most_bits: int) -> fmpz_poly:
    """Return a multiple of the recurrence of order n behind 2n terms; zero if it is too long."""
    order = len(terms) // 2
    combined, modulus = fmpz_poly(), fmpz(1)
    while modulus.bit_length() < most_bits:
        batch = list(islice(primes, max(3, modulus.bit_length() // 160)))
        batch_modulus = fmpz(math.prod(batch))
        shortened = [term % batch_modulus for term in terms]
        for prime in batch:
            recurrence = _shortest_modulo(shortened, prime)
            if len(recurrence) == order + 1:
                gap = nmod_poly(recurrence, prime) - nmod_poly(combined, prime)
                lift = gap * pow(int(modulus % prime), -1, prime)
                combined += fmpz_poly([int(value) for value in lift.coeffs()]) * modulus
                modulus *= prime
        if candidate := _reconstruct(combined.coeffs(), modulus):
            return candidate
    return fmpz_poly()


def _reconstruct(residues: list[fmpz], modulus: fmpz) -> fmpz_poly:
    """Find short integers in the proportions of the residues; zero if there are none."""
    bound = (modulus >> _MARGIN_BITS).isqrt()
    half = modulus >> 1
    scale = fmpz(1)
    for residue in reversed(residues):
        scale *= _denominator(residue * scale % modulus, modulus, bound)
        if scale > bound:
            return fmpz_poly()
    return fmpz_poly([(residue * scale + half) % modulus - half for residue in residues])


def _denominator(residue: fmpz, modulus: fmpz, bound: fmpz) -> int:
    """Return the d for which d * residue is congruent to a number within the bound."""
    before, now, limit = int(modulus), int(residue), int(bound)
    factor_before, factor = 0, 1
    while now > limit:
        quotient, remainder = divmod(before, now)
        before, now = now, remainder
        factor_before, factor = factor, factor_before - quotient * factor
    return abs(factor)
