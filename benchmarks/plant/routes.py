"""What is asked of a generated plant, by the benchmark of pages and by the tests of queries."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from benchmarks.plant.bowties import PLANT_WIDE_BARRIER, hazard_code

API = "/api/v1/"
USERS = ("engineer", "manager", "admin")
_FOR_AUDITORS = ("audit/",)
_FOR_ADMINISTRATORS = ("users/", "roles/", "webhooks/", "deliveries/", "allowed-hosts/")
# What a list cannot do without.
_NEEDS = {"search/": "?q=HAZ-00007"}
# Paged like a list, but worked out afresh for the whole site.
_AS_OF = "register-as-of/"

Read = Callable[[str], Any]


@dataclass(frozen=True)
class Route:
    """`name` is the same at every size. It is asked as the least role that may see it."""

    name: str
    path: str

    @property
    def user(self) -> str:
        path = self.path.removeprefix(API).removeprefix("/settings/").removeprefix("/integrations/")
        if path.startswith(_FOR_ADMINISTRATORS):
            return "admin"
        as_manager = path.startswith(_FOR_AUDITORS) or self.name.endswith("manager")
        return "manager" if as_manager else "engineer"


class Routes:
    """`read` gives the JSON at a path of the API, as a superuser."""

    def __init__(self, read: Read) -> None:
        self._read = read
        self._hazard = hazard_code(0)

    def _id(self, path: str) -> int:
        return int(self._read(API + path)["results"][0]["id"])

    def _late(self, path: str) -> str:
        """The last full page. For the log, which is read from either end, the middle is worst."""
        pages = self._read(API + path)["count"] // (100 if path == "audit/" else 50)
        return f"page={max(pages, 1)}"

    def pages(self) -> list[Route]:
        """Home, the register and the barriers."""
        area = self._id("areas/")
        paths = {
            "Home": "/",
            "Home, as manager": "/",
            "Register": "/hazards/",
            "Register, late page": f"/hazards/?{self._late('hazards/')}",
            "Register, by name": "/hazards/?ordering=name",
            "Register, by design class": "/hazards/?state=design",
            "Register, search": "/hazards/?search=ammonia+relief",
            "Register, an area": f"/hazards/?area={area}",
            "Register, a class": "/hazards/?risk_class=tolerable",
            "Register, a cell": "/hazards/?likelihood=remote&severity=high",
            "Barriers": "/barriers/",
            "Barriers, late page": f"/barriers/?{self._late('barrier-ranking/')}",
            "Barriers, search": "/barriers/?search=relief",
            "Barriers, a type": "/barriers/?type=active_human",
            "Barriers, an area": f"/barriers/?area={area}",
        }
        return [Route(name, path) for name, path in paths.items()]

    def list_pages(self) -> list[Route]:
        """Every other page that lists things of the whole plant."""
        paths = [
            *("/search/?q=HAZ-00007", "/search/?q=valve", "/my-work/", "/equipment/"),
            *("/impairments/", "/tests/", "/incidents/", "/reviews/", "/reviews/campaigns/"),
            *("/actions/", "/measures/", "/reports/", "/studies/", "/studies/uncovered/"),
            *("/integrations/", "/integrations/inbox/", "/integrations/aliases/"),
            *("/integrations/webhooks/", "/settings/areas/", "/settings/users/"),
            *("/settings/tokens/", "/settings/audit/"),
        ]
        return [*(Route(path, path) for path in paths), Route("/my-work/, as manager", "/my-work/")]

    def details(self) -> list[Route]:
        own = self._id(f"barriers/?hazard={self._hazard}&code=B1")
        shared = self._id(f"barriers/?code={PLANT_WIDE_BARRIER}")
        hazard = f"/hazards/{self._hazard}"
        paths = {
            "Hazard": f"{hazard}/",
            "Hazard, barriers": f"{hazard}/barriers/",
            "Hazard, cut sets": f"{hazard}/cut-sets/",
            "Hazard, status": f"{hazard}/status/",
            "Hazard, history": f"{hazard}/history/",
            "Hazard, details": f"{hazard}/details/",
            "Barrier": f"/barriers/{own}/",
            "Barrier of every fifth hazard": f"/barriers/{shared}/",
        }
        return [Route(name, path) for name, path in paths.items()]

    def api_lists(self) -> list[Route]:
        """Every paged list of the OpenAPI schema, and the long ones in more ways."""
        paths = [
            path.removeprefix(API).replace("{code}", self._hazard)
            for path, methods in self._read(f"{API}schema/?format=json")["paths"].items()
            if any(
                one["name"] == "page_size" for one in methods.get("get", {}).get("parameters", ())
            )
        ]
        paths = [path + _NEEDS.get(path, "") for path in paths if "{" not in path]
        paths.remove(_AS_OF)
        paths += [
            "changes/",
            "changes/?cursor=latest",
            "hazards/?ordering=-top_frequency",
            "hazards/?search=ammonia+relief",
            "hazards/?risk_class=tolerable",
            "barriers/?ordering=name",
            "barriers/?search=relief",
            f"barriers/?code={PLANT_WIDE_BARRIER}",
            "audit/?ordering=-sequence",
            "audit/?action=hazard.created",
        ]
        late = [
            Route(f"{path}, late page", f"{API}{path}?{self._late(path)}")
            for path in ("hazards/", "barriers/", "audit/")
        ]
        return sorted([*(Route(path, API + path) for path in paths), *late], key=lambda r: r.name)

    def whole_site(self) -> list[Route]:
        """These work something out over every hazard."""
        earlier = datetime.now(UTC).date() - timedelta(days=180)
        paths = {
            "Plant totals": "/totals/",
            "Plant totals, API": f"{API}totals/",
            "Quality check": "/quality/",
            "Register as of today": f"/{_AS_OF}",
            "Register as of half a year ago": f"/{_AS_OF}?as_of={earlier}",
            "Register as of half a year ago, API": f"{API}{_AS_OF}?as_of={earlier}",
        }
        return [Route(name, path) for name, path in paths.items()]

    def other_pages(self) -> list[Route]:
        """These have no target, but must stay usable. Those that start a long job come last."""
        paths = [
            *("/impairments/new/", "/tests/new/", "/planner/", "/incidents/new/", "/actions/new/"),
            *("/measures/new/", "/exports/", "/new/", "/upload/", "/import/", "/settings/matrix/"),
            f"/settings/audit/?search={self._hazard}",
            *(f"/hazards/{self._hazard}/edit/", f"/hazards/{self._hazard}/quality/"),
        ]
        supply = self._id("equipment/?tag=P-FIRE")
        return [
            *(Route(path, path) for path in paths),
            Route("Equipment of every fifth hazard", f"/equipment/{supply}/"),
            *(Route(path, path) for path in ("/backlog/", "/risk-over-time/")),
        ]
