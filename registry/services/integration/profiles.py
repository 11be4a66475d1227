"""A mapping profile: where a source's records have each fact, and what their words mean."""

import codecs
import json
import re
from collections.abc import Mapping, Sequence
from difflib import unified_diff
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from zoneinfo import available_timezones

import yaml
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from registry.services.base.errors import Invalid
from registry.services.base.validation import as_invalid, check_text
from registry.text import fold, to_json

BUILT_IN = {
    "native": _("The register's own records"),
    "maximo": _("IBM Maximo work orders"),
    "sap-notifications": _("SAP PM notifications"),
    "sap-orders": _("SAP PM orders"),
    "csv": _("CSV export"),
}

Fact = Literal[
    "external_id",
    "changed_at",
    "equipment",
    "barrier",
    "hazard",
    "status",
    "pfd",
    "starts_at",
    "expected_end",
    "ended_at",
    "description",
    "work_order",
    "compensating_measures",
    "result",
    "test_kind",
    "performed_at",
    "phase",
    "completed_at",
    "time_zone",
]
# In the order of a work order's life.
Status = Literal["open", "degraded", "bypassed", "out_of_service", "done", "cancelled"]
Phase = Literal["open", "done", "cancelled"]
Result = Literal["pass", "fail", "void"]
TestKind = Literal["proof_test", "inspection"]
DateOrder = Literal["day_first", "month_first"]
Word = Annotated[str, Field(min_length=1, max_length=200)]
Words = Annotated[list[Word], Field(max_length=200)]


@lru_cache(maxsize=4096)
def normalise(text: str) -> str:
    """Headings and words match regardless of case, accents, spaces and punctuation."""
    return "".join(filter(str.isalnum, fold(text))) or text.strip()


class _StrictModel(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class Pull(_StrictModel):
    next_page: str = Field("", description="The dotted path to the link to the next page.")
    changed_field: str = Field(
        "",
        pattern=r"^\w*$",
        # In JSON Schema the same pattern would allow ASCII only.
        json_schema_extra=lambda schema: schema.__delitem__("pattern"),
        description="Makes the pull ask only for changes.",
    )
    protocol: Literal["oslc", "odata"] | None = Field(
        None,
        # The schema's default for `pull` stays as clients know it.
        exclude_if=lambda value: value is None,
        description="The query language, if the other keys do not show it.",
    )
    parameters: dict[Word, str] = Field({}, description="Added unless the address has them.")


class Tasks(_StrictModel):
    flag: Word = Field(description="The field that is true in a task.")
    parent: Word = Field(description="The field with its work order's number.")


class Profile(_StrictModel):
    records: Words = Field([], description="Dotted paths at which a payload has its records.")
    strict: bool = Field(False, description="A record with an unknown key goes to the inbox.")
    fields: dict[Fact, Words] = Field(description="The first name with a value counts.")
    statuses: dict[Status, Words] = {}
    status_is_list: bool = False
    phases: dict[Phase, Words] = Field({}, description="A phase ends it, whatever its status.")
    end_means_done: bool = False
    out_when: dict[Word, Words] = Field({}, description="An open order that counts as out.")
    results: dict[Result, Words] = {}
    test_kinds: dict[TestKind, Words] = {}
    only: dict[Word, Words] = Field({}, description="Records with other values are ignored.")
    site_field: str = Field("", max_length=200, description="Names the source's own site.")
    tasks: Tasks | None = Field(None, description="Steps of an order, which impair nothing.")
    date_order: DateOrder | None = None
    time_zone: str | None = Field(None, description="Of times with no offset; else the site's.")
    time_zones: dict[Word, Word] = Field({}, description="The source's names for zones, and ours.")
    encoding: str | None = Field(None, description="Of a CSV file that is not Unicode.")
    pull: Pull = Pull()

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str | None) -> str | None:
        if name is not None and name not in available_timezones():
            raise ValueError(gettext("Unknown time zone: use a name such as Europe/Madrid."))
        return name

    @field_validator("time_zones")
    @classmethod
    def _known_zones(cls, zones: dict[str, str]) -> dict[str, str]:
        for name in set(zones.values()):
            cls._known_zone(name)
        return zones

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_code_page(name):
            raise ValueError(gettext("Unknown encoding: use a name such as windows-1252."))
        return name

    @field_validator("statuses", "phases", "results", "test_kinds")
    @classmethod
    def _one_meaning_each(cls, words: dict[str, list[str]]) -> dict[str, list[str]]:
        meanings: dict[str, str] = {}
        for meaning, spellings in words.items():
            for word in spellings:
                if meanings.setdefault(normalise(word), meaning) != meaning:
                    raise ValueError(gettext("“{word}” has two meanings.").format(word=word))
        return words

    @model_validator(mode="after")
    def _enough_fields(self) -> Self:
        for wanted in (["external_id"], ["equipment", "barrier"], ["status", "result"]):
            if not any(names for fact, names in self.fields.items() if fact in wanted):
                message = gettext("The fields must include one of: {names}.")
                raise ValueError(message.format(names=", ".join(wanted)))
        return self

    def headings(self, *facts: Fact) -> set[str]:
        """In their plain form: those of these facts, or of all."""
        lists = [self.fields.get(fact, []) for fact in facts or self.fields]
        return {normalise(part) for names in lists for name in names for part in name.split("+")}

    def names(self) -> list[str]:
        """Every field of a record that the profile reads, as the profile spells it."""
        named = [
            part for names in self.fields.values() for name in names for part in name.split("+")
        ]
        named += [*self.only, *self.out_when, self.site_field]
        named += [self.tasks.flag, self.tasks.parent] if self.tasks else []
        return [name.strip() for name in dict.fromkeys(named) if name]


def is_code_page(name: str) -> bool:
    try:
        codecs.lookup(name)
        return "id".encode(name).decode(name) == "id" and name not in ("idna", "punycode")
    except (LookupError, ValueError):
        return False


def meaning_of(word: str, own: Sequence[str], words: Mapping[Any, list[str]]) -> Any:
    """The profile's meaning of a word. The register's `own` words mean themselves."""
    wanted = normalise(word)
    listed = (
        meaning for meaning, spellings in words.items() if wanted in map(normalise, spellings)
    )
    return next(listed, None) or next((name for name in own if normalise(name) == wanted), None)


@cache
def built_in(name: str) -> dict[str, Any]:
    if name not in BUILT_IN:
        message = gettext("Unknown profile. Known profiles: {names}.")
        raise Invalid(message.format(names=", ".join(BUILT_IN)), "profile")
    path = Path(__file__).with_name("built_in") / f"{name}.yaml"
    return dict(yaml.safe_load(path.read_text(encoding="utf-8")))


class _Dumper(yaml.SafeDumper):
    """Quotes a code such as 0080, which would be read back as a number."""


_Dumper.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"\d+$"), list("0123456789"))


def as_yaml(definition: Any) -> str:
    return yaml.dump(
        definition, Dumper=_Dumper, sort_keys=False, allow_unicode=True, default_flow_style=None
    )


def difference(definition: Any, name: str) -> list[str]:
    """The lines that would turn it into the built-in profile, as in a unified diff."""
    if not name or definition == built_in(name):
        return []
    own, ours = (
        as_yaml(json.loads(checked_text(one))).splitlines() for one in (definition, built_in(name))
    )
    lines = [*unified_diff(own, ours, n=1, lineterm="")][3:]
    return ["…" if line.startswith("@@") else line for line in lines]


def checked_text(definition: Any) -> str:
    """The definition as it is stored."""
    with as_invalid():
        profile = Profile.model_validate(definition)
    text = to_json(profile.model_dump(exclude_unset=True))
    check_text(text.replace("\\u0000", "\x00"), "")
    return text
