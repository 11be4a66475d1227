"""Ties sources to a site, and corrects the copies of built-in profiles that nobody edited."""

import json
from typing import Any

from django.db import migrations, models
from django.utils import timezone

# As releases 0.1.0 and 0.2.0 had them.
EARLIER: dict[str, Any] = {
    "maximo": {
        "records": ["member"],
        "fields": {
            "external_id": ["siteid+wonum"],
            "work_order": ["wonum"],
            "changed_at": ["changedate"],
            "equipment": ["assetnum", "location"],
            "status": ["status_maxvalue", "status"],
            "starts_at": ["actstart"],
            "expected_end": ["schedfinish", "targcompdate"],
            "ended_at": ["actfinish"],
            "description": ["description"],
        },
        "statuses": {
            "open": ["WAPPR", "APPR", "WSCH", "WMATL", "WPCOND"],
            "out_of_service": ["INPRG"],
            "done": ["COMP", "CLOSE", "HISTEDIT"],
            "cancelled": ["CAN"],
        },
        "pull": {
            "next_page": "responseInfo.nextPage.href",
            "changed_field": "changedate",
            "parameters": {
                "lean": "1",
                "internalvalues": "1",
                "oslc.pageSize": "200",
                "oslc.select": (
                    "wonum,siteid,description,assetnum,location,status,worktype,reportdate,"
                    "actstart,actfinish,schedfinish,targcompdate,changedate"
                ),
            },
        },
    },
    "sap-notifications": {
        "records": ["d.results", "d", "value"],
        "fields": {
            "external_id": ["MaintenanceNotification"],
            "work_order": ["MaintenanceOrder"],
            "changed_at": ["LastChangeDateTime", "LastChangeDate+LastChangeTime"],
            "equipment": ["TechnicalObject", "TechnicalObjectLabel", "FunctionalLocation"],
            "status": ["MaintenanceObjectIsDown"],
            "starts_at": ["MalfunctionStartDate+MalfunctionStartTime"],
            "expected_end": ["RequiredEndDate+RequiredEndTime"],
            "ended_at": ["MalfunctionEndDate+MalfunctionEndTime"],
            "description": ["NotificationText"],
        },
        "statuses": {"open": ["false"], "out_of_service": ["true", "X"]},
        "end_means_done": True,
        "pull": {"next_page": "d.__next"},
    },
    "sap-orders": {
        "records": ["d.results", "d", "value"],
        "fields": {
            "external_id": ["MaintenanceOrder"],
            "changed_at": ["LastChangeDateTime"],
            "equipment": ["Equipment", "FunctionalLocation"],
            "status": ["SystemStatusText"],
            "starts_at": ["MaintOrdBasicStartDateTime"],
            "expected_end": ["MaintOrdBasicEndDateTime"],
            "description": ["MaintenanceOrderDesc"],
        },
        "status_is_list": True,
        "statuses": {
            "open": ["CRTD"],
            "out_of_service": ["REL", "PCNF"],
            "done": ["CNF", "TECO", "CLSD"],
            "cancelled": ["DLFL"],
        },
        "pull": {"next_page": "d.__next"},
    },
}
CORRECTIONS = {
    "maximo": {"site_field": "siteid", "tasks": {"flag": "istask", "parent": "parent"}},
    "sap-notifications": {
        "fields": {
            "completed_at": ["NotificationCompletionDate+CompletionTime"],
            "phase": ["NotifProcessingPhase"],
            "time_zone": ["NotificationTimeZone"],
        },
        "phases": {"open": ["1", "2", "3"], "done": ["4"], "cancelled": ["5"]},
        "pull": {"protocol": "odata", "changed_field": "LastChangeDateTime"},
    },
    "sap-orders": {
        "fields": {
            "status": [
                "SystemStatusText",
                "MaintOrdProcessSubPhaseCode",
                "MaintOrdProcessPhaseCode",
            ]
        },
        "statuses": {
            "open": [
                "CRTD",
                "0035",
                "0040",
                "0045",
                "0050",
                "0055",
                "0060",
                "03",
                "04",
                "05",
                "06",
            ],
            "out_of_service": ["REL", "PCNF", "0065", "0070", "0075", "07"],
            "done": ["CNF", "TECO", "CLSD", "0080", "0085", "0095", "09"],
            "cancelled": ["DLFL", "0092", "0105"],
        },
        "pull": {"protocol": "odata", "changed_field": "LastChangeDateTime"},
    },
}


def corrected(profile: Any, corrections: Any) -> Any:
    return profile | {
        key: profile.get(key, {}) | value if isinstance(value, dict) else value
        for key, value in corrections.items()
    }


def origin(profile: Any, created_as: str) -> str:
    """A profile may have been replaced whole, so its id says more than the log does."""
    own = profile["fields"]["external_id"]
    return next((n for n, p in EARLIER.items() if p["fields"]["external_id"] == own), created_as)


def sites_seen(messages: Any) -> list[str]:
    """Those of accepted records first: the first is taken for the plant's own."""
    sites: dict[str, str] = {}
    for rows in (messages.filter(status="accepted"), messages.exclude(status="accepted")):
        for text in rows.order_by("id").values_list("raw_text", flat=True).iterator():
            raw = json.loads(text)
            site = raw.get("siteid") or raw.get("SITEID") if isinstance(raw, dict) else None
            if site := str(site or "").replace("\x00", "").strip()[:200]:
                sites.setdefault(site.casefold(), site)
    return list(sites.values())[:50]


def upgrade_sources(apps: Any, schema_editor: Any) -> None:
    def rows(model: str) -> Any:
        return apps.get_model("registry", model).objects.using(schema_editor.connection.alias)

    created = dict(
        rows("AuditEntry").filter(action="source.created").values_list("object_id", "after_text")
    )
    for source in rows("Source"):
        profile = json.loads(source.profile_text)
        name = origin(profile, json.loads(created.get(source.code, "{}")).get("profile", ""))
        changes: dict[str, Any] = {"built_in": name}
        if profile == EARLIER.get(name):
            profile = corrected(profile, CORRECTIONS[name])
            changes["profile_text"] = json.dumps(profile, separators=(",", ":"))
        elif name in EARLIER:
            changes["lacks_corrections"] = True
        if name == "maximo":
            changes["siteids_seen"] = sites_seen(rows("Message").filter(source=source))
        if name != "maximo" or "lacks_corrections" in changes:
            # Earlier pulls may have stopped short, or left out a field that the profile names.
            changes["pulled_until"] = None
        rows("Source").filter(pk=source.pk).update(**changes)
    still_open = [
        pk
        for pk, applied in rows("Record").values_list("pk", "applied").iterator()
        if any(outage["restored_at"] is None for outage in applied.get("outages", []))
    ]
    # The worker reads them again, which can change impairments and so has to be in the audit log.
    for start in range(0, len(still_open), 500):
        due = rows("Record").filter(pk__in=still_open[start : start + 500])
        due.update(is_open=True, review_at=timezone.now())
    if schema_editor.connection.vendor == "postgresql":
        # It alters no table that has checks pending, as these have during a restore.
        schema_editor.connection.check_constraints()


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0006_encrypt_secrets"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="batch_at",
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="record",
            name="is_open",
            field=models.BooleanField(default=False, help_text="By the source's word."),
        ),
        migrations.AddField(
            model_name="record",
            name="missing",
            field=models.BooleanField(default=False, help_text="A pull asked for it in vain."),
        ),
        migrations.AddField(
            model_name="record",
            name="review_at",
            field=models.DateTimeField(blank=True, db_index=True, null=True),
        ),
        migrations.AddField(
            model_name="source",
            name="built_in",
            field=models.CharField(blank=True, help_text="The profile's origin.", max_length=50),
        ),
        migrations.AddField(
            model_name="source",
            name="lacks_corrections",
            field=models.BooleanField(
                default=False,
                help_text="An upgrade corrected the built-in profile, but not this copy.",
            ),
        ),
        migrations.AddField(
            model_name="source",
            name="siteid",
            field=models.CharField(blank=True, help_text="The site in the source.", max_length=200),
        ),
        migrations.AddField(
            model_name="source",
            name="siteids_seen",
            field=models.JSONField(blank=True, default=list, help_text="In order of arrival."),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["source", "external_id"], name="message_external_id"),
        ),
        migrations.RunPython(upgrade_sources, migrations.RunPython.noop),
    ]
