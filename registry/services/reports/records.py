"""Tables of what people have recorded: impairments, tests, actions, incidents and reviews."""

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from registry.formatting.numbers import format_probability
from registry.models import Hazard, Site
from registry.models.actions import Action, Incident
from registry.models.integration import FeedHealth
from registry.models.live import DueStatus, Impairment, TestedEvent
from registry.models.live.impairments import ImpairmentQuerySet
from registry.models.reviews import Review, ReviewStatus, Timing
from registry.reports.blocks import MAX_ROWS, Block, Cell, cell, facts, notice, section, table
from registry.services.reports import cells
from registry.services.reviews.reasons import reasons_of


def stale_feeds(site: Site) -> list[Block]:
    stale = _("The feed {name} is stale. The current risk may lack what has happened since.")
    failing = _("Pulls from {name} are failing. The current risk may lack recent changes.")
    texts = {FeedHealth.STALE: stale, FeedHealth.FAILING: failing}
    sources = site.sources.filter(enabled=True).defer("profile_text").order_by("id")
    return [notice(texts[s.health].format(name=s.name)) for s in sources if s.is_behind]


def impairments(rows: ImpairmentQuerySet) -> list[Block]:
    columns = [(_("Item"), 2), (_("Reason"), 4), (_("Since"), 2), (_("Decision"), 3)]
    listed = map(_impairment, rows.for_listing().order_by("starts_at", "id"))
    return section(_("Impairments"), table(columns, listed, empty=_("Nothing is impaired.")))


def _impairment(row: Impairment) -> list[Cell]:
    site, measures = row.site, row.compensating_measures
    pfd = row.pfd is not None and _("PFD {value}").format(value=format_probability(row.pfd, 6))
    end = _("No expected end")
    if row.expected_end:
        end = _("Was to end {time}") if row.overrun else _("Expected to end {time}")
        end = end.format(time=cells.moment(site, row.expected_end))
    decision: Cell = "–"
    if row.needs_decision:
        decision = cell(_("Needs a decision"), tone="danger")
    elif last := next(iter(row.decisions.all()), None):
        until = cells.moment(site, last.valid_until)
        signed = f"{last.decided_by_name}, {cells.moment(site, last.decided_at)}"
        valid = until and _("Valid until {time}").format(time=until)
        decision = cell(last.get_verdict_display(), last.reason, signed, valid)
    compensated = measures and _("Compensating measures: {text}").format(text=measures)
    return [
        cell(row.target, row.get_kind_display(), pfd, tone="strong"),
        cell(row.reason, compensated, row.work_order),
        cell(cells.moment(site, row.starts_at), end),
        decision,
    ]


def tests(rows: QuerySet[TestedEvent]) -> list[Block]:
    def due(test: TestedEvent) -> Cell:
        if test.status == DueStatus.NO_RECORD:
            return cell(test.status.label, tone="caution")
        if test.status == DueStatus.OVERDUE:
            return cell(test.status.label, cells.moment(test.site, test.due_at), tone="danger")
        return cells.moment(test.site, test.due_at)

    listed = (
        [cell(t.name, t.equipment), cells.moment(t.site, t.last_tested_at) or "–", due(t)]
        for t in rows[:MAX_ROWS]
    )
    columns = [(_("Item"), 2), (_("Last tested"), 1), (_("Due"), 1)]
    return table(columns, listed, total=rows.count())


def actions(rows: QuerySet[Action], title: str, empty: str, limit: int = MAX_ROWS) -> list[Block]:
    columns = [(_("Action"), 5), (_("Owner"), 2), (_("Due"), 1.6), (_("Status"), 2.6)]
    related = rows.select_related("site", "hazard", "owner", "completed_by", "verified_by")
    listed = map(_action, related[:limit])
    return section(title, table(columns, listed, empty=empty, total=rows.count()))


def _action(row: Action) -> list[Cell]:
    steps = (
        (_("Completed by {name}, {time}"), row.completed_by, row.completed_at),
        (_("Verified by {name}, {time}"), row.verified_by, row.verified_at),
    )
    signed = [
        text.format(name=cells.person(user) or "–", time=cells.moment(row.site, at))
        for text, user, at in steps
        if at
    ]
    about = " · ".join(map(str, filter(None, (f"#{row.pk}", row.hazard, row.work_order))))
    evidence = row.evidence and _("Evidence: {text}").format(text=row.evidence)
    due = cells.day(row.due_date) or row.due_text or "–"
    return [
        cell(row.title, about, evidence),
        cells.person(row.owner) or row.owner_text or cell(_("No owner"), tone="caution"),
        cell(due, _("Overdue"), tone="danger") if row.overdue else due,
        cell(row.get_status_display(), f"{_('Priority')}: {row.get_priority_display()}", *signed),
    ]


def incidents(hazard: Hazard) -> list[Block]:
    rows = Incident.objects.not_withdrawn().filter(hazard=hazard).prefetch_related("demands")
    listed = (
        [
            cell(cells.moment(hazard.site, row.occurred_at), row.get_kind_display()),
            cell(row.title, row.threat_name, row.outcome_name),
            "\n".join(
                sorted(f"{d.name}: {d.get_performance_display()}" for d in row.demands.all())
            ),
        ]
        for row in rows.order_by("-occurred_at", "id")
    )
    columns = [(_("When"), 2), (_("What happened"), 4), (_("Barriers"), 4)]
    return section(_("Incidents"), table(columns, listed))


def review_notices(review: Review) -> list[str]:
    possible = (
        (review.previous is None, _("Never approved")),
        (review.changed_since_approval, _("Changed since approval")),
        (review.acceptance_expired, _("The acceptance has expired")),
        (review.timing == Timing.OVERDUE, _("Review overdue")),
    )
    return [text for holds, text in possible if holds]


def sign_offs(hazard: Hazard) -> list[Block]:
    approved = hazard.reviews.filter(status=ReviewStatus.APPROVED).order_by("-number")
    related = ("site", "submitted_by", "approved_by", "matrix")
    columns = [(_("Revision"), 1.8), (_("Submitted"), 2.2), (_("Approved"), 2.2), (_("Basis"), 5)]
    rows = map(_sign_off, approved.select_related(*related).prefetch_related("checks"))
    blocks = table(columns, rows, empty=_("No review of this hazard has been approved."))
    review = hazard.next_review.with_cached_hazard()
    if review.timing:
        reasons = (text for _day, text in reasons_of(review))
        blocks.append(
            facts(
                (_("Next review"), cell(cells.day(review.due_date), *reasons)),
                (_("Status"), review.get_status_display()),
                (_("Reviewer"), cells.person(review.assignee)),
            )
        )
    return section(_("Sign-offs"), blocks)


def _sign_off(review: Review) -> list[Cell]:
    assert review.matrix is not None
    revision = _("Revision {number}").format(number=review.revision_number)
    matrix = _("Matrix version {number}").format(number=review.matrix.version)
    until = cells.day(review.accepted_until)
    checks = sorted(review.checks.all(), key=lambda check: check.code)
    doubted = [
        f"{check.code}: {text}" + (f" ({check.note})" if check.note else "")
        for check in checks
        for answer, text in (
            (check.effective, _("not effective")),
            (check.independent, _("not independent")),
            (check.auditable, _("not auditable")),
        )
        if answer is False
    ]
    return [
        cells.approved_cell(review, revision, matrix),
        cell(cells.person(review.submitted_by), cells.moment(review.site, review.submitted_at)),
        cell(
            cells.person(review.approved_by),
            cells.moment(review.site, review.approved_at),
            review.self_approved and _("Approved their own work"),
        ),
        cell(
            review.justification,
            until and _("The risk was accepted until {day}.").format(day=until),
            review.summary,
            _("Barriers checked: {count}").format(count=len(checks)),
            *doubted,
        ),
    ]
