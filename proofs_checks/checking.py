"""What the checks share: a way to show that a check can fail, and a scale for slow ones."""

from hypothesis import Phase, find, settings


def counterexample(strategy, claim):
    """Return an example for which a false claim fails; raise if a seeded search finds none."""
    search = settings(max_examples=2000, phases=[Phase.generate])
    return find(strategy, lambda example: not claim(example), settings=search)


def fewer(share):
    """Run a slow check on one in `share` of the profile's examples."""
    return settings(max_examples=max(settings().max_examples // share, 1))
