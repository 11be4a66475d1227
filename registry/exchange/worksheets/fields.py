"""What a column can hold."""

from django.utils.translation import gettext_noop as _

# The labels are translated when shown.
FIELDS = {
    "id": _("Reference"),
    "area": _("Area"),
    "node": _("Node or item"),
    "hazard": _("Hazard"),
    "intent": _("Design intent or function"),
    "parameter": _("Parameter"),
    "guide_word": _("Guide word"),
    "deviation": _("Deviation"),
    "top_event": _("Top event"),
    "question": _("What-if question"),
    "failure_mode": _("Failure mode"),
    "risk": _("Risk or scenario"),
    "side": _("Threat or consequence"),
    "cause": _("Cause"),
    "frequency": _("Frequency of the cause"),
    "return_period": _("Time between occurrences"),
    "probability": _("Probability of the cause"),
    "enabler": _("Enabling condition"),
    "modifier": _("Conditional modifier"),
    "condition_probability": _("Probability of the condition"),
    "consequence": _("Consequence"),
    "local_effect": _("Local effect"),
    "safeguard": _("Safeguard"),
    "mitigation": _("Mitigation"),
    "pfd": _("PFD"),
    "rrf": _("Risk reduction factor"),
    "credits": _("Credits (powers of ten)"),
    "barrier_type": _("Barrier type"),
    "degradation": _("Degradation factor"),
    "degradation_control": _("Degradation control"),
    "severity": _("Severity"),
    "severity_people": _("Severity for people"),
    "severity_environment": _("Severity for the environment"),
    "severity_assets": _("Severity for assets"),
    "likelihood": _("Likelihood (word or score)"),
    "detection": _("Detection score"),
    "target": _("Target frequency"),
    "recommendation": _("Recommendation"),
    "owner": _("Owner"),
    "due": _("Due date"),
    "status": _("Status"),
    "review": _("Next review"),
    "comment": _("Comment"),
    "tag": _("Equipment tag"),
    "name": _("Equipment name"),
    "failure_rate": _("Failure rate"),
    "mtbf": _("Mean time between failures"),
    "test_interval": _("Test interval"),
    "repair_time": _("Repair time"),
    "source": _("Source of the numbers"),
}

EVENTS = ("top_event", "deviation", "failure_mode", "question", "risk")
BARRIERS = ("safeguard", "mitigation")
CONDITIONS = ("enabler", "modifier")
BARRIER_NUMBERS = ("pfd", "rrf", "credits")
SEVERITIES = ("severity", "severity_people", "severity_environment", "severity_assets")
FAILURE_DATA = ("failure_rate", "mtbf", "test_interval", "repair_time")
NUMBERS = (
    *("frequency", "return_period", "probability", "condition_probability", "target"),
    *BARRIER_NUMBERS,
    *FAILURE_DATA,
)
# A table may have several columns of these. Of any other field, the first column counts.
REPEATABLE = frozenset(
    {
        *("cause", "consequence", "recommendation", "comment", "condition_probability"),
        *("tag", "barrier_type", "degradation", "degradation_control"),
        *BARRIERS,
        *CONDITIONS,
        *BARRIER_NUMBERS,
    }
)
