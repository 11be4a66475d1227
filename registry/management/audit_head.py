"""The `--head` option of commands, and their output of the audit log's last hash."""

from argparse import ArgumentParser

from django.utils.translation import gettext as _

from registry.services.core.verification import AuditCheck


def add_head_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--head",
        metavar="HASH",
        type=lambda text: text.strip().lower(),
        help="a head printed earlier, to catch a cut-off log",
    )


def describe_intact_log(check: AuditCheck) -> str:
    """The head is alone on the last line, for scripts."""
    message = _("The audit log is whole. Entries: {entries}. Revisions: {revisions}. Head:")
    return f"{message.format(entries=check.entries, revisions=check.revisions)}\n{check.head}"
