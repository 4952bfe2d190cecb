"""Evaluation in floats that keeps its relative accuracy in both tails."""

from exactph.distributions.floating.evaluator import FloatLaw

__all__ = ["FloatLaw"]
