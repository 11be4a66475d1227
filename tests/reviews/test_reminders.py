import os
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from email import message_from_bytes, policy

import icalendar
import pytest
from aiosmtpd.controller import Controller
from django.test import Client

from registry.models import Job, User
from registry.models.reviews import ReminderMail
from registry.services.accounts import users
from registry.services.actions.actions import create_action
from registry.services.actions.progress import complete_action
from registry.services.base.permissions import SYSTEM
from registry.services.core import sites
from registry.services.jobs.runner import drain
from registry.services.reviews import flow, reminders
from registry.services.reviews.background import remind
from registry.web.home.alerts import alerts_for
from tests.api.helpers import client_of
from tests.registry.helpers import bowtie, member, other_site
from tests.reviews.helpers import START, TODAY, browser_of, entries, solved, submitted, upcoming
from tests.reviews.test_approval import race
from tests.support.needs import ROOT
from tests.support.processes import free_port, wait_for
from tests.support.registers import new_register
from tests.support.service import launched


class Inbox(list):
    reply = recipient_reply = "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.recipient_reply

    async def handle_DATA(self, server, session, envelope):
        if self.reply.startswith("250"):
            self.append(message_from_bytes(envelope.content, policy=policy.default))
        return self.reply

    def take(self):
        found = sorted((message["To"], message["Subject"]) for message in self)
        self.clear()
        return found


@pytest.fixture
def server():
    controller = Controller(Inbox(), hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    controller.start()
    yield controller
    controller.stop()


@pytest.fixture
def inbox(server, settings, engineer, manager):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.SEND_MAIL, settings.EMAIL_HOST, settings.EMAIL_PORT = True, "127.0.0.1", server.port
    settings.DEFAULT_FROM_EMAIL, settings.PUBLIC_URL = "register@plant.test", "https://plant.test"
    for user in (engineer, manager):
        User.objects.filter(pk=user.pk).update(email=f"{user.username}@plant.test")
    return server.handler


def fire(times=3):
    for _ in range(times):
        remind()
        drain()


def due_today(engineer, manager):
    solved()
    flow.assign(manager, upcoming(), engineer)
    return flow.bring_forward(manager, upcoming(), reason="Audit.")


DIGEST = ("engineer@plant.test", "Plant: your work, 1 waiting and 0 overdue")
LATE_DIGEST = "Plant: your work, 1 waiting and 1 overdue"


def test_one_digest_a_day_from_the_sites_morning_and_one_escalation(
    inbox, engineer, manager, clock
):
    sites.update_site(SYSTEM, sites.default_site(), time_zone="America/Chicago")
    review = due_today(engineer, manager)
    fire()
    assert inbox == []  # it is six there
    clock.move_to(datetime(2030, 3, 4, 13, tzinfo=UTC))
    fire()
    body = inbox[0].get_content()
    assert "Review: Name of H (H)" in body
    assert f"https://plant.test/reviews/{review.pk}/" in body
    assert inbox.take() == [DIGEST]
    clock.move_to(datetime(2030, 3, 5, 5, tzinfo=UTC))
    fire()
    assert inbox == []

    clock.move_to(datetime(2030, 3, 11, 18, tzinfo=UTC))
    fire()
    assert inbox.take() == [
        ("engineer@plant.test", LATE_DIGEST),
        ("manager@plant.test", "Plant: overdue work escalated to you (1)"),
        ("manager@plant.test", LATE_DIGEST),
    ]
    reminders.set_digest(engineer, "weekly")
    reminders.set_digest(manager, "never")
    clock.shift(timedelta(days=1))
    fire()
    assert inbox == []
    clock.shift(timedelta(days=6))
    fire()
    assert inbox.take() == [("engineer@plant.test", LATE_DIGEST)]
    assert [len(entries(f"review.{s}")) for s in ("due", "overdue", "escalated")] == [1, 1, 1]


def test_a_refused_message_is_sent_later_and_once(inbox, engineer, manager, clock, settings):
    due_today(engineer, manager)
    sites.update_site(SYSTEM, sites.default_site(), name="Planta\r\nBcc: ñ@plant.test")
    port, settings.EMAIL_PORT = settings.EMAIL_PORT, free_port()
    fire()
    settings.EMAIL_PORT, inbox.reply = port, "451 Try later"
    clock.shift(timedelta(minutes=2))
    fire()
    assert "Try later" in browser_of(manager).get("/settings/reviews/").content.decode()
    inbox.reply = "250 OK"
    clock.shift(timedelta(minutes=3))
    fire()
    clock.shift(timedelta(hours=1))
    fire()
    [message] = inbox
    assert (message["Bcc"], message["Subject"].strip()[:13]) == (None, "Planta Bcc: ñ")
    assert ReminderMail.objects.get(status="sent").attempts == 3


@pytest.fixture
def escalation(inbox, engineer, manager, clock):
    due_today(engineer, manager)
    for user in (engineer, manager):
        reminders.set_digest(user, "never")
    clock.shift(timedelta(days=8))
    remind()
    return ReminderMail.objects.filter(kind="escalation")


def mail_alerts(user):
    return [alert for alert in alerts_for(user) if alert.label == "E-mail"]


def test_only_a_wrong_address_ends_an_escalation_at_once(escalation, inbox, clock, settings):
    statuses = {
        "554 5.7.1 <manager@plant.test>: Relay access denied": "waiting",
        "550 5.7.54 SMTP; Unable to relay recipient in non-accepted domain": "waiting",
        "550 relay not permitted": "waiting",
        "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)": "waiting",
        "530 5.7.0 Authentication required": "waiting",
        "550 5.1.0 <register@plant.test>: Sender address rejected: User unknown": "waiting",
        "550 Sender verify failed: unknown user": "waiting",
        "553 5.1.8 Domain of sender address does not exist": "waiting",
        "552 5.2.2 Mailbox full": "waiting",
        "554 Client host 5.1.1.9 is blocked": "waiting",
        "450 4.1.1 User unknown": "waiting",
        "550 5.1.1 <manager@plant.test>: Recipient address rejected": "failed",
        "550 5.1.10 RESOLVER.ADR.RecipientNotFound": "failed",
        "501 5.1.3 Bad recipient address syntax": "failed",
        "550 No such user here": "failed",
    }
    for inbox.recipient_reply, status in statuses.items():
        escalation.update(status="waiting", next_attempt_at=START)
        fire(1)
        assert escalation.values_list("status", "error").get() == (status, inbox.recipient_reply)
    inbox.recipient_reply, settings.DEFAULT_FROM_EMAIL = "250 OK", "two@plant.test, x@plant.test"
    escalation.update(status="waiting", next_attempt_at=START)
    fire(1)
    assert (escalation.get().status, inbox) == ("waiting", [])


def test_an_escalation_arrives_once_the_relay_is_put_right(escalation, inbox, manager, clock):
    inbox.recipient_reply = "554 5.7.1 Relay access denied"
    for _attempt in range(3):
        assert not mail_alerts(manager)
        fire(1)
        clock.shift(timedelta(hours=1))
    assert [one.detail for one in mail_alerts(manager)] == ["Given up: 0. Still being tried: 1."]
    inbox.recipient_reply = "250 OK"
    fire()
    assert inbox.take() == [("manager@plant.test", "Plant: overdue work escalated to you (1)")]
    assert not mail_alerts(manager)


def test_an_escalation_that_is_given_up_is_shown(escalation, inbox, engineer, manager, clock):
    inbox.recipient_reply = "554 5.7.1 Relay access denied"
    clock.shift(timedelta(days=8))
    fire(1)
    [alert] = mail_alerts(manager)
    assert alert.detail == "Given up: 1. Still being tried: 0."
    assert inbox.recipient_reply in browser_of(manager).get(alert.url).text
    assert not mail_alerts(engineer)
    assert not mail_alerts(member("safety_manager", site=other_site(), name="elsewhere"))
    clock.shift(timedelta(days=15))
    assert not mail_alerts(manager)


@pytest.mark.django_db(transaction=True)
def test_schedulers_that_fire_together_send_one_message(inbox, engineer, manager):
    due_today(engineer, manager)
    race(*[lambda: fire(1)] * 3)
    fire(1)
    assert inbox.take() == [DIGEST]
    assert len(entries("review.due")) == 1


def test_the_embedded_worker_sends_the_digest_by_itself(server, tmp_path):
    mail = {"EMAIL_URL": f"smtp://127.0.0.1:{server.port}", "BOWTIE_MAIL_FROM": "me@plant.test"}
    with launched(new_register(tmp_path, **mail)) as run, run.admin() as admin:
        admin.save(bowtie())
        [review] = admin.get("/api/v1/reviews/?hazard=H").json()["results"]
        [me] = admin.get("/api/v1/users/").json()["results"]
        for method, path, body in (
            ("POST", f"reviews/{review['id']}/bring-forward/", {"reason": "Audit."}),
            ("PATCH", "review-policies/main/", {"digest_hour": 0}),
            ("PATCH", f"users/{me['id']}/", {"email": "admin@plant.test"}),
        ):
            admin.request(method, f"/api/v1/{path}", json=body).raise_for_status()
        [message] = wait_for(lambda: server.handler, "the digest", 120)
    assert (message["From"], message["To"]) == ("me@plant.test", "admin@plant.test")
    assert "Reviews that need a reviewer" in message.get_content()


def test_without_mail_the_work_is_still_listed_and_escalated(engineer, manager, clock):
    site = sites.default_site()
    due_today(engineer, manager)
    solved(code="SENT")
    submitted(engineer, "SENT")
    solved("intolerable", "NOBODYS")
    create_action(manager, site, title="Late", owner=engineer, due_date=TODAY)
    done = create_action(manager, site, title="Done", owner=engineer, due_date=TODAY)
    complete_action(engineer, done, evidence="Fitted.")
    clock.move_to(START + timedelta(days=350))
    fire()

    def work(user):
        return {(i["task"], i["title"]) for i in client_of(user).get("my-work/").json()["results"]}

    assert work(engineer) == {("review", "Name of H"), ("act", "Late"), ("wait", "Name of SENT")}
    assert work(manager) == {
        *(("approve", "Name of SENT"), ("verify", "Done"), ("assign", "Name of NOBODYS")),
        *(("escalated", "Name of H"), ("escalated", "Late")),
    }
    assert work(member("safety_manager", other_site(), "stranger")) == set()
    assert [entry.after["title"] for entry in entries("action.escalated")] == ["Late"]
    feed = client_of(manager).get("changes/?events=review.escalated").json()
    assert "review.escalated" in str(feed)
    assert not ReminderMail.objects.exists()
    assert not Job.objects.filter(kind="reminders").exists()


def test_the_calendar_feed_is_private_and_can_be_revoked(engineer, manager):
    solved(owner=engineer)
    title = "Cambiar la válvula; A, B\nEND:VEVENT " + "x" * 100
    create_action(manager, sites.default_site(), title=title, owner=engineer, due_date=TODAY)
    api = client_of(engineer)
    assert client_of(engineer, scope="read").post("calendar-feed/").status_code == 403
    old, address = (api.post("calendar-feed/").json()["secret"] for _ in range(2))
    assert Client().get(old).status_code == 404
    answer = Client().get(address)
    assert answer["Content-Type"].startswith("text/calendar")
    assert max(map(len, answer.content.split(b"\r\n"))) <= 75
    events = icalendar.Calendar.from_ical(answer.content).walk("VEVENT")
    assert [(event.start, event["summary"]) for event in events] == [
        (TODAY, f"Action: {title}".replace("\n", " ")),
        (date(2033, 3, 4), "Review: Name of H (H)"),
    ]
    users.update_user(SYSTEM, engineer, is_active=False)
    assert Client().get(address).status_code == 404
    users.update_user(SYSTEM, engineer, is_active=True)
    address = client_of(engineer).post("calendar-feed/").json()["secret"]
    assert client_of(engineer).call("DELETE", "calendar-feed/").status_code == 204
    assert Client().get(address).status_code == 404


def test_the_mail_server_is_read_from_the_environment():
    def read(url, sender="register@plant.test"):
        show = "print(m['EMAIL_HOST'], m['EMAIL_PORT'], m['EMAIL_HOST_PASSWORD'], m['SEND_MAIL'])"
        code = f"import runpy; m = runpy.run_path('bowtie/settings/mail.py'); {show}"
        env = os.environ | {"EMAIL_URL": url, "BOWTIE_MAIL_FROM": sender}
        command = [sys.executable, "-c", code]
        done = subprocess.run(command, env=env, cwd=ROOT, capture_output=True, text=True)
        return (done.stdout or done.stderr).strip()

    assert read("smtp+tls://me:a%2Fb@localhost") == "localhost 587 a/b True"
    assert read("").endswith("False")
    assert "EMAIL_URL must look like" in read("smtp://me:a/b@localhost")
    assert "set BOWTIE_MAIL_FROM" in read("smtp://localhost", "")
