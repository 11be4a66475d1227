"""What went wrong with a record or a call. Stored as a code, and worded when it is shown."""

from typing import Any

from django.utils.translation import gettext_lazy as _

TLS_FAILED = _("The secure connection failed: {reason}.")
_MESSAGES = {
    # Records
    "not_a_record": _("It is not a record with named fields."),
    "extra_cells": _("The row has more cells than there are headings: {value}"),
    "unknown_key": _("Unknown key: {value}"),
    "no_id": _("It has no id. The profile looks in: {names}."),
    "bad_id": _("The id {value} is too long, or a spreadsheet has rounded it."),
    "no_statement": _("It has neither a status nor a test result."),
    "unknown_word": _("The profile does not know the {field} “{value}”."),
    "no_target": _("It names no equipment and no barrier."),
    "unknown_tag": _("No equipment has the tag or alias {value}."),
    "ambiguous_tag": _("{value} could be any of: {names}."),
    "unknown_barrier": _("There is no barrier {value}, or it needs its hazard to be named."),
    "bad_time": _("{field}: “{value}” is not a date. Write it like 2027-03-14 09:30."),
    "ambiguous_date": _(
        "{field}: “{value}” can be read with the day or the month first. Choose the date order "
        "when uploading, or set date_order in the profile."
    ),
    "future_time": _("{field}: {value} was in the future on arrival. Check the time zone."),
    "ends_before_start": _("It ends before it starts."),
    "bad_pfd": _("A degraded item needs a PFD above 0 and at most 1, not “{value}”."),
    "no_test_time": _("The test result has no date."),
    "refused": _("The register refused it: {value}"),
    "filtered": _("The profile leaves out records whose {field} is “{value}”."),
    "ignored_tag": _("{value} is listed as not in the register."),
    "likely_tag": _("Did you mean {names}?"),
    "too_many_tags": _("It names more than {count} tags."),
    "unknown_zone": _(
        "The time zone “{value}” is unknown, or could mean several. Name it under time_zones in "
        "the profile."
    ),
    "no_value": _("It has no {field}, so the profile cannot tell whether it counts."),
    "other_site": _("It is of the site {value}, and the source is tied to {names}."),
    "unseen_site": _(
        "It is of the site {value}. The source is tied to {names}, of which no record has "
        "arrived. Check that spelling."
    ),
    "second_site": _(
        "It is of the site {value}, but the first records were of {names}. Tie the source to this "
        "plant's site."
    ),
    "task": _("It is a task of {value}, and opens no impairment of its own."),
    "task_elsewhere": _(
        "This task is in progress on {names}, but its order {value} has not reported work on it. "
        "If that is out of service, enter the impairment by hand."
    ),
    # Records that count, with a doubt
    "left_out": _(
        "By its {field} the record would now be left out. Its impairment stays open until the "
        "work ends, or someone ends it by hand."
    ),
    "still_out": _(
        "It says that the work is over, but not clearly for {names}, which stays impaired. If "
        "that is back in service, restore it by hand."
    ),
    "reopened": _(
        "The work was over, and this record has no time of change, or the same one as the end. It "
        "counts as reopened. Replay it to confirm that, or dismiss it if it is an old record."
    ),
    "late_start": _(
        "The work was over, and this record has no time of change. It counts as a late delivery. "
        "Replay it if the work was reopened, or else dismiss it."
    ),
    "ended_by_hand": _(
        "It reports {names} as impaired, after someone ended that impairment by hand. Replay it to "
        "open the impairment again, or dismiss it if the equipment is in service."
    ),
    "postponed": _(
        "It moves the start into the future, but the impairment of {names} had begun and still "
        "counts. Replay it if the equipment is in service until then."
    ),
    "sent_back": _(
        "It has the same time of change as the record that planned the impairment of {names}, "
        "which stays planned. Replay it if the work was sent back, or else dismiss it."
    ),
    "on_hold": _(
        "The work has an actual start, but is not in progress, and no impairment counts for it. "
        "Replay it if the equipment is out of service, or else dismiss it."
    ),
    "not_completed": _("It has a completion date, but its phase “{value}” says that it is open."),
    "missing": _("The source no longer has this record. Its impairment stays open."),
    # Calls
    "bad_url": _("Give an http:// or https:// address with a host, and no name or password."),
    "no_such_host": _("The name {host} could not be resolved."),
    "not_allowed": _("{host} is not a public address, and is not among the allowed hosts."),
    "timeout": _("No complete answer within {seconds} s."),
    "no_connection": _("The connection failed, or was cut."),
    "tls": _("The secure connection failed. Check the server's certificate."),
    "too_large": _("The answer is larger than {size} MiB."),
    "redirect": _("The answer was a redirect ({status}), which is never followed."),
    "status": _("The answer was HTTP {status}."),
    "bad_page": _("The answer is not JSON with a list of records under: {value}."),
    "no_ids": _(
        "No record of the answer has an id. Check the address. The profile looks in: {names}."
    ),
    "other_origin": _(
        "The next page is at {value}, which is not the source's own address, so it was not called."
    ),
    "endless": _("The pages do not end, or there are over {count}. Narrow the address's filter."),
    "unreadable_secret": _(
        "Not sent: the signing secret cannot be decrypted. Give the server its encryption key, "
        "or make a new secret."
    ),
    "unreadable_key": _(
        "The source's key cannot be decrypted. Give the server its encryption key, or enter the "
        "source's key again."
    ),
    "incomplete": _("The server counts {count} records, but gave {value}."),
    "unknown_paging": _(
        "The answer points to more records under {value}, which cannot be followed. If that is a "
        "link, name it as next_page in the profile."
    ),
    "internal": _("An internal error. The worker's log has the details."),
}

# Replaying one of these confirms it, so they are left out of bulk replays.
QUESTIONS = ("reopened", "late_start", "ended_by_hand", "postponed", "sent_back", "on_hold")


class Fault(Exception):
    def __init__(self, code: str, **details: object) -> None:
        super().__init__(code)
        self.code = code
        self.stored = {"code": code} | {key: str(value)[:300] for key, value in details.items()}

    def __str__(self) -> str:
        return fault_message(self.stored)


def fault_message(stored: dict[str, Any] | None) -> str:
    if not stored:
        return ""
    is_explained = stored["code"] == "tls" and stored.get("reason")
    text = str(TLS_FAILED if is_explained else _MESSAGES[stored["code"]]).format(**stored)
    if likely := stored.get("likely"):
        text += " " + str(_MESSAGES["likely_tag"]).format(names=likely)
    return text
