"""Seeded property tests. `pytest --hypothesis-profile thorough` runs 100 times the examples."""

from hypothesis import HealthCheck, settings

_SEEDED = {
    "derandomize": True,
    "database": None,
    "deadline": None,
    "suppress_health_check": list(HealthCheck),
}
settings.register_profile("quick", max_examples=30, **_SEEDED)
settings.register_profile("thorough", max_examples=3000, **_SEEDED)
settings.load_profile("quick")
