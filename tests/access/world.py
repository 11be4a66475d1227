"""Two sites with one of everything, and those who walk through the first."""

from dataclasses import dataclass
from datetime import UTC, datetime

from django.contrib.auth.hashers import make_password
from django.test import Client

from registry.models import Role, Scope, User
from registry.services.accounts import tokens, users
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.core.uncertainty import start_uncertainty
from registry.services.decisions.appraisal import appraise
from registry.services.decisions.digests import refresh_digests
from registry.services.decisions.scales import scales_of
from registry.services.integration.allowed_hosts import allow_host
from registry.services.jobs.runner import drain
from registry.services.reports import making
from tests.access.calls import ANYONE, SUPERUSER, VIEWER
from tests.compatibility.furnishing import furnish

NOW = datetime(2026, 6, 10, 9, tzinfo=UTC)
# Every name and note of a site holds its word, and nothing else does.
HOME, ELSEWHERE = "quay", "vexil"


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes


class Person:
    """`role` is the one at the walked site, and `hidden` the words of sites closed to them."""

    def __init__(self, name, user, role, hidden, scope=Scope.FULL):
        self.name, self.user, self.role, self.hidden = name, user, role, hidden
        self.headers, self.session = {}, ""
        if user:
            secret = tokens.create_token(SYSTEM, user, name="Walk", scope=scope)[1]
            tokens.use_token(secret)  # a first use is noted, which would count as a write
            self.headers["Authorization"] = f"Bearer {secret}"
            user.refresh_from_db()
            browser = Client()
            browser.force_login(user)
            self.session = browser.session.session_key


class World:
    def __init__(self):
        users.create_user(SYSTEM, username="newcomer")
        allow_host(SYSTEM, host="127.0.0.2")
        self.home, self.elsewhere = _site(HOME), _site(ELSEWHERE)
        User.objects.update(password=make_password("a-long-phrase"))
        hidden, admin = [ELSEWHERE], self.home.admin
        self.members = {
            role: Person(role, user, role, hidden) for role, user in self.home.accounts.items()
        }
        self.anonymous = Person(ANYONE, None, ANYONE, [HOME, ELSEWHERE])
        root = users.create_administrator("root", "a-long-phrase")
        self.superuser = Person(SUPERUSER, root, SUPERUSER, [])
        self.stranger = Person("stranger", self.elsewhere.admin, None, [HOME])
        self.read_token = Person("read token", admin, VIEWER, hidden, Scope.READ)
        self.status_token = Person("status token", admin, Role.INTEGRATION, hidden, Scope.STATUS)
        # A viewer here, whose rights at other sites must not count.
        visitor = users.create_user(SYSTEM, username="visitor")
        users.set_role(SYSTEM, visitor, self.home.site, Role.VIEWER)
        self.visitor = Person("visitor", visitor, VIEWER, hidden)
        # Forms ask for the site only of those who have several.
        for number, user in enumerate([admin, self.elsewhere.admin, visitor, visitor]):
            annex = sites.create_site(SYSTEM, code=f"z{number}", name="Annex")
            users.set_role(SYSTEM, user, annex, Role.ADMINISTRATOR)
        self.secrets = [*_secrets(self.home), *_secrets(self.elsewhere)]
        self._do_the_jobs()

    def _do_the_jobs(self):
        home = self.home
        home.job = start_uncertainty(home.admin, home.hazard, trials=200)
        for _round in range(2):  # a report waits for results that it has asked for
            drain()
            refresh_digests()
            appraise(home.admin, home.measure)
            making.hazard_report(home.admin, home.site.hazards.for_listing().get(pk=home.hazard.pk))
            making.plant_report(home.admin, home.site)
            making.evidence_pack(home.admin, home.site)
        drain()
        home.sheet_import.refresh_from_db()


def _site(word):
    # A code that differs from the word, so that its echo in an error can be told from a leak.
    made = furnish(word, f"{word}0")
    made.admin = made.accounts[Role.ADMINISTRATOR]
    # Does the work that others may take further, and is the account that others manage.
    made.author = users.create_user(SYSTEM, username=f"{word}-author")
    users.set_role(SYSTEM, made.author, made.site, Role.ENGINEER)
    made.role = made.author.memberships.get()
    made.authors_token = tokens.create_token(SYSTEM, made.author, name=f"{word} script")[0]
    made.source.other_profile = made.source.profile | {"strict": True}
    made.site.other_scales = scales_of(made.site).model_dump(mode="json") | {"currency": "EUR"}
    return made


def _secrets(made):
    """What nobody is shown after it was made."""
    password_hash = User.objects.get(pk=made.author.pk).password
    return [made.token_secret, made.token.digest, made.calendar_secret, password_hash]
