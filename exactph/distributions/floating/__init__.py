"""Evaluation in floats that keeps its relative accuracy in both tails."""

from exactph.distributions.floating.law import FloatLaw

__all__ = ["FloatLaw"]
