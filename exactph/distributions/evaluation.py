"""Distribution functions."""

from exactph.distributions.base import Distribution


class ContinuousFunctions(Distribution):
    discrete = False


class DiscreteFunctions(Distribution):
    discrete = True
