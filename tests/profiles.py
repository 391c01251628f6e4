"""Hypothesis's profiles. A property says how many examples it gets in `quick`, and `long` multiplies that."""

from hypothesis import HealthCheck, settings

_QUICK_EXAMPLES = 100
_LONG_EXAMPLES = 5000


def register_profiles() -> None:
    settings.register_profile(
        "quick",
        max_examples=_QUICK_EXAMPLES,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.register_profile("long", settings.get_profile("quick"), derandomize=False, max_examples=_LONG_EXAMPLES)


def examples(when_quick: int) -> int:
    """Scale a number of examples to the profile in use. A bare `max_examples` would hold in every profile."""
    return when_quick * settings().max_examples // _QUICK_EXAMPLES
