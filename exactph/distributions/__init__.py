"""Phase-type distributions: representation, evaluation, closure and sampling."""

# An operation may return any of the four classes, and each registers itself when it is loaded.
from exactph.distributions import continuous, discrete  # noqa: F401
