"""Linear recurrences of long integers, found modulo word-size primes.

The recurrence is often far shorter than the numbers that obey it. Everything here is a proposal,
which the caller proves by one exact product.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, islice

import gmpy2
from flint import fmpq, fmpz, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

_MARGIN_BITS = 24


@cache
def _prime(index: int) -> int:
    """The first prime is the shortest, as roots are taken modulo it."""
    if index < 2:
        return int(gmpy2.next_prime(1 << (61 if index else 30)))
    return int(gmpy2.next_prime(_prime(index - 1)))


def primes_not_dividing(number: fmpz) -> Iterator[int]:
    return (prime for prime in map(_prime, count()) if number % prime)


def _shortest_modulo(terms: Sequence[fmpz], prime: int) -> nmod_poly:
    """Return the monic x^n Q(1/x) with sum q_j terms[k - j] = 0, by Berlekamp and Massey."""
    recurrence = fmpz_mod_poly_ctx(prime).minpoly(terms)
    return nmod_poly(list(map(int, recurrence.coeffs())), prime)


def recurrence_modulo(terms: Sequence[fmpz], most: int, prime: int) -> nmod_poly:
    """Return x^n Q(1/x), for the largest n <= `most` with a regular n x n Hankel matrix."""
    series = nmod_poly(fmpz_poly(terms[: 2 * most]), prime)
    for half in range(most, 0, -1):
        recurrence = _shortest_modulo(terms[: 2 * half], prime)
        order = recurrence.degree()
        if order <= half and recurrence.reverse().mul_low(series, 2 * half).degree() < order:
            return recurrence
    return nmod_poly([1], prime)


def likely_poles(recurrence: nmod_poly) -> list[fmpq] | None:
    """Return the roots of Q in ascending order, if they all look like short fractions.

    The first prime reads those with up to four digits above and below the line.
    """
    prime = recurrence.modulus()
    poles, bound = [], math.isqrt(prime) // 2
    for factor, repeats in recurrence.factor()[1]:
        if factor.degree() > 1:
            return None
        top, bottom = _fraction(prime - int(factor[0]), prime, bound)
        if not top or bottom > bound:
            return None
        poles += [fmpq(bottom, top)] * repeats
    return sorted(poles)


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
            if recurrence.degree() == order:
                gap = recurrence.reverse() - nmod_poly(combined, prime)
                lift = gap * pow(int(modulus % prime), -1, prime)
                combined += fmpz_poly([int(value) for value in lift.coeffs()]) * modulus
                modulus *= prime
        if candidate := _reconstruct(combined.coeffs(), modulus):
            return candidate
    return fmpz_poly()


def _reconstruct(residues: list[fmpz], modulus: fmpz) -> fmpz_poly:
    """Find short integers in the proportions of the residues; zero if there are none."""
    bound = int((modulus >> _MARGIN_BITS).isqrt())
    half = modulus >> 1
    scale = fmpz(1)
    for residue in reversed(residues):
        scale *= _fraction(int(residue * scale % modulus), int(modulus), bound)[1]
        if scale > bound:
            return fmpz_poly()
    return fmpz_poly([(residue * scale + half) % modulus - half for residue in residues])


def _fraction(residue: int, modulus: int, bound: int) -> tuple[int, int]:
    """Return n within the bound, and d > 0, with d * residue congruent to n."""
    before, now = modulus, residue
    factor_before, factor = 0, 1
    while now > bound:
        quotient = before // now
        before, now = now, before - quotient * now
        factor_before, factor = factor, factor_before - quotient * factor
    return (now, factor) if factor > 0 else (-now, -factor)
