"""Polynomials and their roots, power series, Padé approximants, Hankel and linear systems."""
