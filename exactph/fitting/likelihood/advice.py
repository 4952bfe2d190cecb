"""The options with which a fit would do better. None is named that is known to be refused."""

from sympy import Rational

from exactph.fitting.empirical import raw_moments
from exactph.fitting.sample import Sample
from exactph.matching.match import match
from exactph.moments.empirical_law import COMPARED_MOMENTS
from exactph.moments.sequence import Moments
from exactph.verdicts.goodness import Goodness
from exactph.verdicts.verdict import Advice


def suggestion(fact: str, options: dict[str, object]) -> Advice:
    python = ", ".join(f"{name}={value!r}" for name, value in options.items()).replace("'", '"')
    shell = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in options.items())
    return Advice(fact, f"try {python}", f"try {shell}") if options else Advice(fact)


def most_phases(method: str) -> int:
    from exactph.fitting.likelihood.fit import METHODS  # which makes the fits that ask

    return METHODS[method].max_order


def better_options(
    goodness: Goodness, sample: Sample, method: str, order: int, allowed: int
) -> dict[str, object]:
    """`order` has been found too low if the shape is wrong, and the call allowed `allowed`."""
    options: dict[str, object] = {}
    needed, is_mixture = _keeping(sample, method) if goodness.wrong_moment else (None, True)
    wants_phases = goodness.has_wrong_shape or needed is None
    is_narrow = {"hyperexponential": not is_mixture, "ph3": (needed or 0) > 3}
    if method in is_narrow and (wants_phases or is_narrow[method]):
        options["method"] = method = "cf1"
    more = min(2 * max(order, 2), most_phases(method))
    if wants_phases and more > order:
        options["order"] = allowed = more
    if needed is not None:
        options |= {"order": needed} if needed > allowed else {}
        options["moments"] = COMPARED_MOMENTS
    return options


def _keeping(sample: Sample, method: str) -> tuple[int | None, bool]:
    """Return an order that can keep the moments, if any, and whether exponential branches can."""
    discrete, positive = method == "adph", sample.positive_weight / sample.size
    unit = Rational(sample.longest if discrete else 1)
    scaled = raw_moments(sample, COMPARED_MOMENTS)
    if not all(scaled) or (len(sample.values) == 1 and not discrete):
        return None, False
    moments = Moments([Rational(m / positive) * unit**k for k, m in enumerate(scaled, 1)])
    most = most_phases("cf1" if method == "ph3" else method)
    verdict = match(moments, "adph" if discrete else "aph", most, budget=0)
    return verdict.order if verdict else None, moments._may_be_hyperexponential
