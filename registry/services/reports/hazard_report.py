"""The report on one hazard."""

from django.utils.translation import gettext as _

from registry.diagrams import DiagramOptions
from registry.formatting.risk_classes import caveats, class_with_caveats
from registry.models import Assessment, Hazard, HazardStatus, SolveStatus, State
from registry.models.actions import Action
from registry.models.live import Impairment
from registry.models.site_dates import today_at
from registry.reports.blocks import Block, cell, facts, notice, paragraph, section
from registry.reports.pdf import write_pdf
from registry.reports.sheets import diagram_blocks
from registry.services.live import status
from registry.services.reports import cells, records
from registry.services.reports.inputs import input_blocks
from registry.services.reports.results import ResultSections
from registry.services.reports.specs import ReportSpec


class HazardReport:
    last_entry = 0

    def __init__(self, spec: ReportSpec) -> None:
        assert spec.hazard is not None
        self.hazard = hazard = Hazard.objects.for_listing().get(pk=spec.hazard.pk)
        self.revision, self.matrix = hazard.revision, hazard.site.current_matrix()
        self.assessments: dict[str, Assessment] = hazard.risk
        self.risks = {(risk.state, risk.code): risk for risk in hazard.outcome_risks.all()}
        self.states = status.diagram_states(hazard)
        self.solving = any(
            each.status == SolveStatus.PENDING or each.revision_number != self.revision.number
            for each in self.assessments.values()
        )
        self.name = f"{hazard.code}-r{self.revision.number}-{spec.language}.pdf"
        self.front, self.records = self._front_page(), self._records()
        self.inputs = [
            self.front,
            self.records,
            self.states,
            [[a.status, a.result_id, a.risk_class, caveats(a)] for a in self.assessments.values()],
            sorted([*key, r.risk_class, r.frequency] for key, r in self.risks.items()),
        ]

    def _front_page(self) -> list[Block]:
        hazard, revision, site = self.hazard, self.revision, self.hazard.site
        versions = sorted({each.solver_version for each in self.assessments.values()})
        written = f"{revision.author_name}, {cells.moment(site, revision.created_at)}"
        return [
            facts(
                (_("Code"), hazard.code),
                (_("Top event"), hazard.top_event),
                (_("Site"), site.name),
                (_("Area"), hazard.area),
                (_("Owner"), cells.person(hazard.owner) or _("No owner")),
                (_("Revision"), cell(revision.number, written, revision.reason)),
                (_("Revision hash"), cell("", revision.hash)),
                (_("Solver version"), ", ".join(versions)),
                (_("Matrix version"), self.matrix.version),
                (_("Date"), cells.day(today_at(site))),
            ),
            *self._notices(),
        ]

    def _notices(self) -> list[Block]:
        hazard, found = self.hazard, []
        if hazard.status != HazardStatus.ACTIVE:
            found.append(notice(f"{_('Status')}: {hazard.get_status_display()}"))
        for state, each in self.assessments.items():
            if each.status == SolveStatus.FAILED:
                text = _("{state}: could not be solved. {cause}")
                found.append(
                    notice(text.format(state=State(state).label, cause=each.error), "danger")
                )
        if hazard.threat_present:
            text = _("A threat is present now. The figures still use its yearly frequency.")
            found.append(notice(text, "danger"))
        if self.states:
            text = _("Impaired, degraded or overdue for a test: {codes}")
            found.append(notice(text.format(codes=", ".join(sorted(self.states))), "danger"))
        if status.unacknowledged(Impairment.objects.all()).filter(hazard=hazard).exists():
            text = _("An edit removed an impaired item. The current figures may not count it.")
            found.append(notice(text, "danger"))
        if marks := records.review_notices(hazard.next_review.with_cached_hazard()):
            found.append(notice(" · ".join(marks)))
        return found + records.stale_feeds(hazard.site)

    def _records(self) -> list[Block]:
        hazard = self.hazard
        actions = Action.objects.filter(hazard=hazard) | Action.objects.filter(
            hazard=None, barrier__in=hazard.barrier_uses.values("barrier")
        )
        return [
            *records.impairments(Impairment.objects.filter(pk__in=hazard.impairment_ids)),
            *section(_("Proof tests"), records.tests(status.schedule().filter(hazard=hazard))),
            *records.incidents(hazard),
            *records.actions(actions.most_urgent_first(), _("Actions"), _("There are no actions.")),
            *records.sign_offs(hazard),
        ]

    def write(self) -> bytes:
        document, matrix = self.revision.document, self.matrix.matrix
        results = ResultSections(document, matrix, self.assessments, self.risks)
        current, classes = results.solved.get(State.CURRENT), {}
        for (state, code), risk in self.risks.items():
            if current and state == State.CURRENT and risk.harmful:
                classes[code] = class_with_caveats(risk, matrix)
        options = DiagramOptions(risk_classes=classes, states=self.states)  # type: ignore[arg-type]
        blocks = [
            *self.front,
            *([paragraph(document.description)] if document.description else []),
            *results.summary(),
            *results.warnings(),
            *self.records,
            *diagram_blocks(document, current, options),
            *results.details(),
            *input_blocks(document),
        ]
        revision = _("Revision {number}").format(number=self.revision.number)
        footer = cells.footer(self.hazard.site, self.hazard.code, revision)
        return write_pdf(_("Hazard report"), document.name, footer, blocks)
