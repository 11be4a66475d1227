"""Incidents as notes on the bow-tie."""

from django.utils.translation import gettext as _

from registry.diagrams import Note
from registry.models import Hazard
from registry.models.actions import Incident
from registry.services.actions.incident_counts import count_incident, count_incidents


def hazard_notes(hazard: Hazard) -> dict[str, Note]:
    seen = count_incidents(hazard)
    notes = {
        code: Note(_("Occurred {count}×").format(count=count), alarming=True)
        for code, count in seen.occurred.items()
    }
    for code in seen.held | seen.failed:
        held, failed = seen.held[code], seen.failed[code]
        if held and failed:
            text = _("Held {held}×, failed {failed}×")
        else:
            text = _("Held {held}×") if held else _("Failed {failed}×")
        notes[code] = Note(text.format(held=held, failed=failed), alarming=bool(failed))
    return notes


def incident_notes(incident: Incident) -> dict[str, Note]:
    seen = count_incident(incident)
    return {
        **dict.fromkeys(seen.occurred, Note(_("Occurred"), alarming=True)),
        **dict.fromkeys(seen.held, Note(_("Held"), alarming=False)),
        **dict.fromkeys(seen.failed, Note(_("Failed"), alarming=True)),
    }
