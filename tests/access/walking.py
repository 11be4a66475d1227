"""Makes a request, notes what it gave and what it wrote, and undoes it."""

import json
import re
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.http import HttpResponse
from django.test import Client

from tests.access.calls import SENDER, filled
from tests.access.reading import form_values, text_in
from tests.access.world import Upload

_WRITE = re.compile(r'\s*(?:INSERT(?: OR \w+)? INTO|UPDATE|DELETE FROM) "?(\w+)')


@dataclass
class Answer:
    response: HttpResponse
    sent: str
    written: set

    @property
    def status(self):
        return self.response.status_code

    @cached_property
    def text(self):
        """The headers, the body, and the messages that the next page would show."""
        response = self.response
        body = b"".join(response) if response.streaming else response.content
        waiting = getattr(response.wsgi_request, "_messages", ())
        return "\n".join([str(response.headers), text_in(body), *map(str, waiting)])

    def shows(self, word):
        """Where a site's word stands, other than in an echo of the request."""
        text = self.text.lower()
        if word not in text:
            return []
        echoes = re.findall(rf"{word}(?:0|-[\w-]+| \w+)", self.sent.lower())
        for echo in sorted(echoes, key=len, reverse=True):
            text = text.replace(echo, "")
        return [text[max(0, m.start() - 30) : m.end() + 30] for m in re.finditer(word, text)][:2]


class _Writes:
    """The tables that statements wrote to, less what the request itself rolled back."""

    def __init__(self):
        self.tables, self.savepoints = [], {}

    def __call__(self, execute, statement, *rest):
        if write := _WRITE.match(statement):
            self.tables.append(write[1])
        elif statement.startswith("SAVEPOINT "):
            self.savepoints[statement] = len(self.tables)
        elif statement.startswith("ROLLBACK TO "):
            del self.tables[self.savepoints[statement.removeprefix("ROLLBACK TO ")] :]
        return execute(statement, *rest)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


class Walker:
    def __init__(self, world):
        self.world = world
        self.client = Client(raise_request_exception=False)  # one, since each loads the middleware

    def send(self, person, method, path, body=None, *, as_json=False):
        with_token = path.startswith(("/api/", "/metrics"))
        self.client.cookies.clear()
        if person.session and not with_token:
            self.client.cookies["sessionid"] = person.session
        options = {"headers": person.headers | {"If-Match": "*"} if with_token else {}}
        has_files = any(isinstance(value, Upload) for value in (body or {}).values())
        writes = _Writes()
        with undone(), connection.execute_wrapper(writes):
            if method == "POST" and (has_files or not (with_token or as_json)):
                response = self.client.post(path, _with_files(body or {}), **options)
            else:
                data = json.dumps(body) if body is not None and method != "GET" else ""
                response = self.client.generic(method, path, data, "application/json", **options)
        return Answer(response, f"{path} {body}", set(writes.tables))

    def rows(self, person, foreign=()):
        """What references stand for: the walked site's rows, but for those named."""
        theirs = {name: getattr(self.world.elsewhere, name) for name in foreign}
        return vars(self.world.home) | theirs | {SENDER: person.user or self.world.home.admin}

    def untouched_form(self, call, person):
        if not call.in_form:
            return {}
        rows = self.rows(person)
        page = self.send(person, "GET", filled(call.path, rows))
        return form_values(page.response.text, filled(call.body, rows))

    def make(self, call, person, form=None, foreign=()):
        rows = self.rows(person, foreign)
        body = (form or {}) | filled(call.body, rows)
        return self.send(person, call.method, filled(call.path, rows), body, as_json=call.as_json)


def _with_files(body):
    return {
        key: SimpleUploadedFile(value.name, value.data) if isinstance(value, Upload) else value
        for key, value in body.items()
    }
