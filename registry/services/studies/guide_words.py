"""The HAZOP guide words that make sense for each parameter. They are offered, not required."""

from django.utils.translation import gettext as _


def guide_words() -> list[str]:
    return [
        *(_("No"), _("More"), _("Less"), _("Reverse")),
        *(_("As well as"), _("Part of"), _("Other than")),
    ]


def by_parameter() -> dict[str, list[str]]:
    every = guide_words()
    no, more, less, reverse, as_well_as, part_of, other_than = every
    return {
        _("Flow"): every,
        _("Pressure"): [more, less, reverse],
        _("Temperature"): [more, less],
        _("Level"): [no, more, less],
        _("Composition"): [more, less, as_well_as, part_of, other_than],
        _("Phase"): [as_well_as, other_than],
        _("Reaction"): every,
        _("Mixing"): [no, more, less, reverse],
        _("Viscosity"): [more, less],
        _("Speed"): [no, more, less, reverse],
        _("Duration"): [more, less],
        _("Sequence"): [no, reverse, as_well_as, part_of, other_than],
        _("Utilities"): [no, more, less, other_than],
    }
