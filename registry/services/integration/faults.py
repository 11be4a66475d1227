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
    "internal": _("An internal error. The worker's log has the details."),
}


class Fault(Exception):
    def __init__(self, code: str, **details: object) -> None:
        super().__init__(code)
        self.code = code
        self.stored = {"code": code} | {key: str(value)[:300] for key, value in details.items()}

    def __str__(self) -> str:
        return in_words(self.stored)


def in_words(stored: dict[str, Any] | None) -> str:
    if not stored:
        return ""
    is_explained = stored["code"] == "tls" and stored.get("reason")
    return str(TLS_FAILED if is_explained else _MESSAGES[stored["code"]]).format(**stored)
