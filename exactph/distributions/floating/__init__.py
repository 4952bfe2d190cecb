"""Evaluation in floats that keeps its relative accuracy in both tails."""

from exactph.distributions.floating.evaluator import FloatEvaluator

__all__ = ["FloatEvaluator"]
