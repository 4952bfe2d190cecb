"""The sign of the density behind a transform."""

from exactph.arithmetic.series import RationalFunction
from exactph.forms.obstacles import ForcedTransform, acyclic_obstacle
from exactph.forms.series_form import SeriesForm


def density_obstacle(
    form: SeriesForm, *, discrete: bool, allow_zeros: bool
) -> ForcedTransform | None:
    """Return a proof that no distribution has this transform, or None if none is found."""
    return None


def is_proved_nonnegative(function: RationalFunction) -> bool:
    return acyclic_obstacle(SeriesForm(function), discrete=False) is None
