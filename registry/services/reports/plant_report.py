"""The report on a site, or on one of its areas."""

from collections import Counter
from datetime import timedelta

from django.db.models import Count, Q
from django.utils import timezone
from django.utils.text import slugify
from django.utils.translation import gettext as _

from registry.formatting.amounts import format_at_least, format_upper_bound
from registry.formatting.labels import band_label, label_of
from registry.formatting.names import join_first
from registry.formatting.numbers import format_count, format_frequency, format_number, with_unit
from registry.formatting.risk_classes import class_style
from registry.models import Assessment, Barrier, Hazard, HazardStatus, RiskClass, SolveStatus, State
from registry.models.actions import Action
from registry.models.live import DueStatus, Effect, Impairment
from registry.models.reviews import Review, Timing
from registry.models.site_dates import today_at
from registry.reports.blocks import Block, Cell, cell, facts, notice, paragraph, section, table
from registry.reports.pdf import write_pdf
from registry.services.core import ranking
from registry.services.core.queries import matrix_counts
from registry.services.core.worst import worst_hazards
from registry.services.live import status
from registry.services.reports import cells, records
from registry.services.reports.specs import ReportSpec

_MAX_RANKED = 20
_MAX_LISTED = 100
_MAX_NAMED = 5
# After this the report is made without the pending results, and says which are missing.
_WAIT_FOR_SOLVES = timedelta(seconds=30)


class PlantReport:
    last_entry = 0

    def __init__(self, spec: ReportSpec) -> None:
        self.site, self.area = site, area = spec.site, spec.area
        self.version = site.current_matrix()
        self.matrix = self.version.matrix
        self.hazards = Hazard.objects.in_service().filter(site=site)
        if area:
            self.hazards = self.hazards.filter(area=area)
        self.assessments = Assessment.objects.filter(hazard__in=self.hazards)
        self.solving = self.assessments.filter(
            status=SolveStatus.PENDING, updated_at__gt=timezone.now() - _WAIT_FOR_SOLVES
        ).exists()
        self.title = area.name if area else site.name
        parts = (site.code, area and slugify(area.name)[:60], today_at(site), spec.language)
        self.name = "-".join(map(str, filter(None, parts))) + ".pdf"
        self.blocks = [
            *self._front_page(),
            *section(_("Hazards by class"), self._classes()),
            *section(_("Risk matrix"), self._matrix()),
            *section(_("Worst risks"), self._worst()),
            *section(_("Critical barriers"), self._barriers()),
            *section(_("Review status"), self._reviews()),
            *self._outstanding_work(),
        ]
        self.inputs = [self.title, self.blocks]

    def write(self) -> bytes:
        kind = _("Area report") if self.area else _("Plant report")
        return write_pdf(
            kind, self.title, cells.footer(self.site, kind, self.site.code), self.blocks
        )

    def _front_page(self) -> list[Block]:
        versions = sorted(set(self.assessments.values_list("solver_version", flat=True)))
        drafts = self.hazards.filter(status=HazardStatus.DRAFT).count()
        counted = _("Drafts among them: {count}. Retired hazards are left out.")
        blocks = [
            facts(
                (_("Site"), self.site.name),
                (_("Hazards"), cell(self.hazards.count(), counted.format(count=drafts))),
                (_("Solver version"), ", ".join(versions)),
                (_("Matrix version"), self.version.version),
                (_("Date"), cells.day(today_at(self.site))),
            )
        ]
        unsolved = self.assessments.exclude(status=SolveStatus.SOLVED).values("hazard")
        for codes, text in (
            (
                self.hazards.filter(pk__in=unsolved),
                _("Not solved, so figures are missing: {codes}"),
            ),
            (
                self.hazards.filter(effects__threat_present=True).distinct(),
                _("A threat is present now: {codes}"),
            ),
        ):
            if named := join_first(sorted(codes.values_list("code", flat=True)), _MAX_NAMED):
                blocks.append(notice(text.format(codes=named), "danger"))
        return blocks + records.stale_feeds(self.site)

    def _classes(self) -> list[Block]:
        found = self.assessments.values_list("state", "risk_class").annotate(
            all=Count("pk"),
            bound=Count("pk", filter=Q(bound=True)),
            judged=Count("pk", filter=Q(judged=True)),
            partial=Count("pk", filter=Q(incomplete=True) & ~Q(risk_class=RiskClass.UNASSESSED)),
        )
        caveats = (_("by the upper bound"), _("judged"), _("may be worse"))
        counts = {
            (state, name): cell(
                format_count(count),
                *(f"{t}: {n}" for t, n in zip(caveats, numbers, strict=True) if n),
            )
            for state, name, count, *numbers in found
        }
        rows = (
            [cells.class_cell(name, self.matrix), *(counts.get((s, name), "0") for s in State)]
            for name in reversed(RiskClass.values)
        )
        columns = [(_("Risk class"), 1), *((state.label, 1) for state in State)]
        return [*table(columns, rows), paragraph(cells.reading_note(), "soft")]

    def _matrix(self) -> list[Block]:
        matrix, counts = self.matrix, matrix_counts(self.hazards)
        blocks = []
        # A wide matrix is printed in parts.
        for start in range(0, len(matrix.severities), 7):
            levels = list(enumerate(matrix.severities))[start : start + 7]
            rows = []
            for row in matrix.likelihoods:
                band = band_label(self.matrix, row)
                line = [cell(_(row.label), band and with_unit(band), tone="strong")]
                for column, level in levels:
                    label, colour = class_style(row.classes[column], matrix)
                    count = counts.get((row.code, level.code), "–")
                    line.append(cell(count, label, tone="strong", colour=colour))
                rows.append(line)
            columns = [(_("Likelihood"), 1.2), *((_(level.label), 1) for _n, level in levels)]
            blocks += table(columns, rows)
        text = _(
            "Hazards with a harmful outcome in each cell, in the current state. A hazard can be in "
            "several cells, and an unassessed one is in none."
        )
        return [*blocks, paragraph(text, "soft")]

    def _worst(self) -> list[Block]:
        rows = []
        for worst in worst_hazards(self.hazards, {self.site.pk: self.matrix}, _MAX_RANKED):
            hazard, risk = worst.hazard, worst.outcome
            outcome: Cell = "–"
            if risk:
                frequency = format_frequency(risk.frequency)
                if risk.bound and risk.frequency is not None:
                    frequency = format_upper_bound(risk.frequency)
                if risk.judged:
                    frequency = (
                        f"{label_of(self.matrix.likelihoods, risk.likelihood)}, {_('judged')}"
                    )
                severity = label_of(self.matrix.severities, risk.worst_severity)
                outcome = cell(risk.name, f"{severity} · {frequency}")
            classes = (cells.risk_cell(hazard.risk[s], self.matrix) for s in State.values[:2])
            rows.append([cell(hazard.name, hazard.code, hazard.area), outcome, *classes])
        columns = [(_("Hazard"), 4), (_("Deciding outcome"), 4)]
        columns += [(str(state.label), 2) for state in (State.CURRENT, State.DESIGN)]
        return table(columns, rows, empty=_("There are no hazards."), total=self.hazards.count())

    def _barriers(self) -> list[Block]:
        barriers = ranking.filter_barriers(Barrier.objects.filter(site=self.site), area=self.area)
        ranked = ranking.ranked(barriers)
        chosen = list(ranked[:_MAX_RANKED])
        statuses = status.barrier_statuses(chosen)
        rows = [
            self._barrier(ranking.BarrierImportance(each), statuses[each.pk]) for each in chosen
        ]
        columns = [(_("Barrier"), 4), (_("Importance"), 2.2), (_("More harm if it fails"), 2.2)]
        columns += [(_("Class if it fails"), 2), (_("State"), 1.8)]
        blocks = table(columns, rows, empty=_("There are no barriers."), total=ranked.count())
        text = _(
            "Importance is the rise in the yearly frequency of harm if the barrier fails, as "
            "designed, over the whole site. Each severity counts ten times the one below it."
        )
        if gaps := ranked.filter(ranking.has_gap()).count():
            missing = _("Barriers whose importance is not fully known, and may be higher: {count}")
            blocks.append(paragraph(missing.format(count=gaps), "caution"))
        return [*blocks, paragraph(text, "soft")] if rows else blocks

    def _barrier(self, standing: ranking.BarrierImportance, now: status.ItemStatus) -> list[Cell]:
        barrier, gaps = standing.barrier, [gap.label for gap in standing.gaps]
        partly = bool(gaps) and _("may be worse")
        state = {
            status.IMPAIRED: cell(_("Impaired"), tone="danger"),
            status.DEGRADED: cell(_("Degraded"), now.overdue and _("Test overdue"), tone="caution"),
        }.get(now.state, _("In service"))
        worst, known = standing.risk_class, standing.rise is not None
        importance, rise = format_number(standing.importance), format_frequency(standing.rise)
        if gaps and standing.importance is not None:
            importance = format_at_least(standing.importance, format_number)
        if standing.rise_is_partial and standing.rise is not None:
            rise = format_at_least(standing.rise)
        uses = ranking.uses_by_importance().filter(barrier=barrier)
        hazards = join_first([*uses.values_list("hazard__code", flat=True)], _MAX_NAMED)
        return [
            cell(barrier.name, barrier.code, hazards),
            cell(importance, *gaps, tone="caution" if gaps else "plain"),
            cell(rise, known and partly),
            cells.class_cell(worst, self.matrix, partly) if worst else "–",
            state,
        ]

    def _reviews(self) -> list[Block]:
        pending = Review.objects.pending().filter(hazard__in=self.hazards)
        related = ("site", "hazard", "assignee", "previous")
        reviews = list(pending.select_related(*related).order_by("due_date", "hazard__code"))
        timings = Counter(review.timing for review in reviews)
        counts = [
            *((timing.label, timings[timing]) for timing in Timing),
            (_("Never approved"), sum(review.previous is None for review in reviews)),
            (_("Changed since approval"), sum(r.changed_since_approval for r in reviews)),
            (_("The acceptance has expired"), sum(r.acceptance_expired for r in reviews)),
        ]
        rows = (
            [
                cell(review.hazard.name, review.hazard.code),
                cell(
                    cells.day(review.due_date),
                    tone="danger" if review.timing == Timing.OVERDUE else "plain",
                ),
                cell(review.get_status_display(), cells.person(review.assignee)),
                cell(
                    cells.moment(self.site, review.previous.approved_at) if review.previous else "",
                    *records.review_notices(review),
                ),
            ]
            for review in reviews[:_MAX_LISTED]
        )
        columns = [(_("Hazard"), 4), (_("Due"), 1.4), (_("Status"), 2), (_("Last approval"), 2.6)]
        return [
            *table([(title, 1) for title, _n in counts], [[count for _t, count in counts]]),
            *table(columns, rows, total=len(reviews)),
        ]

    def _outstanding_work(self) -> list[Block]:
        impaired = Impairment.objects.active().filter(site=self.site)
        actions = Action.objects.overdue().filter(site=self.site)
        if self.area:
            effects = Effect.objects.filter(hazard__in=self.hazards)
            impaired = impaired.filter(pk__in=effects.values("impairment"))
            barriers = ranking.uses_in_service().filter(hazard__in=self.hazards).values("barrier")
            actions = actions.filter(
                Q(hazard__in=self.hazards) | Q(hazard=None, barrier__in=barriers)
            )
        overdue = status.schedule(DueStatus.OVERDUE).filter(hazard__in=self.hazards)
        none = _("No action is overdue.")
        return [
            *records.impairments(impaired),
            *section(_("Overdue tests"), records.tests(status.once_per_tag(overdue))),
            *records.actions(actions.most_urgent_first(), _("Overdue actions"), none, _MAX_LISTED),
        ]
