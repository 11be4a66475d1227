import base64
import hmac
import re
import threading
import time
from email import message_from_bytes, policy

from django.test import Client
from lxml import html

from registry.models import AuditEntry, Membership
from registry.services.accounts.password_reset import SENDER_THREAD
from tests.web.plant import PASSWORD, Page, words

NEW_PASSWORD = "eight relief valves"


def said(response):
    return words(html.fromstring(response.content.decode()).get_element_by_id("main"))


def sign_in(name, password=PASSWORD, client=None, **request):
    """The client, and the answer."""
    client = client or Client()
    return client, client.post("/accounts/login/", {"login": name, "password": password}, **request)


def is_in(client):
    return client.get("/api/v1/me/").status_code == 200


def roles(name):
    return dict(Membership.objects.filter(user__username=name).values_list("site__code", "role"))


def actions(since=0):
    entries = AuditEntry.objects.filter(sequence__gt=since).order_by("sequence")
    return list(entries.values_list("action", flat=True))


def totp(secret, steps=0):
    """RFC 6238, apart from the code under test."""
    counter = (int(time.time()) // 30 + steps).to_bytes(8)
    digest = hmac.digest(base64.b32decode(secret), counter, "sha1")
    number = int.from_bytes(digest[digest[-1] & 15 :][:4]) & 0x7FFFFFFF
    return f"{number % 10**6:06}"


def codes_on(response):
    return Page(response).tree.xpath("//*[@id='codes']//code/text()")


def enrol(client):
    """The secret and the recovery codes. The present code is used up; the next is not."""
    secret = Page(client.get("/accounts/totp/enable/")).text("secret").replace(" ", "")
    as_shown = " ".join(re.findall("...", totp(secret)))
    done = client.post("/accounts/totp/enable/", {"code": as_shown, "password": PASSWORD})
    return secret, codes_on(done)


def give_code(client, code):
    return client.post("/accounts/login/code/", {"code": code})


def ask_for_link(email, **request):
    answer = Client().post("/accounts/password/reset/", {"email": email}, follow=True, **request)
    for thread in threading.enumerate():
        if thread.name == SENDER_THREAD:
            thread.join(60)
    return answer


class Mailbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    def link(self):
        return re.search(r"http\S+", self[-1].get_content())[0]
