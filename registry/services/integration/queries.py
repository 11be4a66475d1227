"""The addresses that a pull calls, in Maximo's query language (OSLC) and SAP's (OData)."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from registry.models.integration import Source
from registry.services.integration import screening
from registry.services.integration.profiles import Profile, normalise
from registry.services.integration.reading import RecordReader

ODATA_PAGE_SIZE = 500
# So that the address stays under 2,000 characters.
IDS_PER_CALL = 20
_NAME = re.compile(r"[\w.:]+")


class Query:
    """An address with no known query language. It is called as it is."""

    filter_key = ""
    # Parameters that hide records, besides the filter.
    filtering_parameters: tuple[str, ...] = ()

    def __init__(self, source: Source, profile: Profile) -> None:
        self.source, self.profile = source, profile
        self.parts = urlsplit(source.pull_url)
        query_items = [*profile.pull.parameters.items(), *parse_qsl(self.parts.query, True)]
        self.query_items, self.parameters = query_items, dict(query_items)
        self.filters = [
            *dict.fromkeys(v for k, v in query_items if k == self.filter_key and v.strip())
        ]
        self.id_fields = [name.strip() for name in profile.fields["external_id"][0].split("+")]
        self.changed_field = profile.pull.changed_field

    def changes(self, since: datetime | None) -> dict[str, str]:
        """The parameters that ask for all that the address selects and has changed since."""
        return self.parameters

    def by_id(
        self, records: Sequence[RecordReader]
    ) -> Iterator[tuple[dict[str, str], list[RecordReader]]]:
        """The parameters that ask for these records, whatever the address selects."""
        groups: dict[tuple[str, ...], list[RecordReader]] = defaultdict(list)
        for reader in records if self.filter_key else []:
            if all(values := [*map(reader.cell, self.id_fields)]):
                groups[tuple(values[:-1])].append(reader)
        for shared, readers in groups.items():
            for start in range(0, len(readers), IDS_PER_CALL):
                batch = readers[start : start + IDS_PER_CALL]
                clauses = [
                    self.any_of(f, [v]) for f, v in zip(self.id_fields, shared, strict=False)
                ]
                last = self.id_fields[-1]
                clauses.append(self.any_of(last, [reader.cell(last) for reader in batch]))
                kept = {
                    k: v
                    for k, v in self.changes(None).items()
                    if k not in self.filtering_parameters
                }
                yield kept | {self.filter_key: " and ".join(clauses)}, batch

    def any_of(self, field: str, values: list[str]) -> str:
        raise NotImplementedError

    def url(self, parameters: dict[str, str]) -> str:
        query = urlencode(parameters, quote_via=quote, safe="$,")
        return self.parts._replace(query=query).geturl()

    def _site_clauses(self) -> list[str]:
        field = screening.site_field(self.source, self.profile)
        # Until the site has been heard of its name may be misspelt, and would select nothing.
        seen = [
            site
            for site in self.source.siteids_seen
            if site.casefold() == self.source.siteid.casefold()
        ]
        return [self.any_of(field, seen)] if field and seen else []

    def _selection(self, key: str, names: Iterable[str]) -> str:
        """The user's own selection, and the names that it lacks."""
        lists = [value for name, value in self.query_items if name == key and value]
        # Not at the commas of a nested selection, such as asset{assetnum,status}.
        own = [
            part.strip()
            for text in lists
            for part in re.findall(r"(?:[^,{]|\{(?:[^{}]|\{[^{}]*\})*\})+", text)
        ]
        wanted = [*own, *filter(_NAME.fullmatch, names)]
        if "*" in own:
            wanted = [name for name in wanted if not name.isidentifier()]
        return ",".join(dict.fromkeys(wanted))


class Oslc(Query):
    filter_key = "oslc.where"
    filtering_parameters = (
        "savedQuery",
        "opmodeor",
        "oslc.searchTerms",
        "domaininternalwhere",
        "tlrange",
    )

    def changes(self, since: datetime | None) -> dict[str, str]:
        # Maximo adds a field's base value and description by itself.
        names = [re.sub("_(maxvalue|description)$", "", n.lower()) for n in self.profile.names()]
        added = {"oslc.select": self._selection("oslc.select", names), "collectioncount": "1"}
        clauses = [*self.filters]
        # Under opmodeor, one more clause would widen the selection.
        if self.parameters.get("opmodeor", "0") in ("0", "false"):
            clauses += [clause for clause in self._site_clauses() if clause not in clauses]
            if since and self.changed_field:
                clauses.append(f'{self.changed_field}>="{since.isoformat(timespec="seconds")}"')
        if self.changed_field:
            # Newest first: a record that changes meanwhile then pushes others on to a later page.
            # Oldest first, it would pull one back on to a page that has been read.
            ties = [f"+{name}" for name in self.id_fields if name.isalnum()]
            added["oslc.orderBy"] = ",".join([f"-{self.changed_field}", *ties])
        if clauses:
            added[self.filter_key] = " and ".join(clauses)
        return {k: v for k, v in self.parameters.items() if k != "pageno"} | added

    def any_of(self, field: str, values: list[str]) -> str:
        texts = [json.dumps(value, ensure_ascii=False) for value in values]
        return f"{field} in [{','.join(texts)}]" if texts[1:] else f"{field}={texts[0]}"


class OData(Query):
    filter_key = "$filter"
    filtering_parameters = ("$search", "search")

    def __init__(self, source: Source, profile: Profile) -> None:
        super().__init__(source, profile)
        self.version = 4 if re.search("odata4|/v4/", self.parts.path, re.I) else 2
        self.names = [name.partition(".")[0] for name in profile.names()]
        # The address's own $top would cut the answer short, so it is only the size of a page.
        top = self.parameters.get("$top", "")
        own_size = int(top) if re.fullmatch("[1-9][0-9]{0,8}", top) else ODATA_PAGE_SIZE
        self.page_size = min(own_size, ODATA_PAGE_SIZE)
        for key in ("$top", "$skip", "$skiptoken", "$inlinecount", "$count", "$select"):
            self.parameters.pop(key, None)

    def changes(self, since: datetime | None) -> dict[str, str]:
        clauses = self._site_clauses()
        if since and (field := self.changed_field):
            moment = f"{since.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
            clause = f"{field} ge " + (moment if self.version == 4 else f"datetimeoffset'{moment}'")
            undated = self.source.messages.filter(facts__changed_at=None).exists()
            clauses.append(f"({clause} or {field} eq null)" if undated else clause)
        alone = len(self.filters) + len(clauses) == 1
        clauses = [own if alone else f"({own})" for own in self.filters] + clauses
        added = {"$count": "true"} if self.version == 4 else {"$inlinecount": "allpages"}
        # By key, which no change to a record moves to another page.
        added |= {"$orderby": ",".join(self.id_fields), "$top": str(self.page_size)}
        if self.names:
            expanded = re.findall(
                r"(?:^|,)(\w+)", re.sub(r"\(.*\)", "", self.parameters.get("$expand", ""))
            )
            added["$select"] = self._selection("$select", [*self.names, *expanded])
        if clauses:
            added[self.filter_key] = " and ".join(clauses)
        return self.parameters | added

    def any_of(self, field: str, values: list[str]) -> str:
        clauses = [f"{field} eq '{value}'" for value in (v.replace("'", "''") for v in values)]
        return f"({' or '.join(clauses)})" if clauses[1:] else clauses[0]

    def sample(self) -> dict[str, str]:
        """The parameters that ask for one whole record."""
        return {k: v for k, v in self.parameters.items() if k != self.filter_key} | {"$top": "1"}

    def learn(self, page: Any, records: list[Any]) -> None:
        """Fit the query to the service's version and fields. It refuses a field that it lacks."""
        self.version = 2 if isinstance(page, dict) and "d" in page else 4
        if not (records and isinstance(records[0], dict)):
            self.names = []
            return
        spelt = {normalise(key): key for key in records[0]}
        self.names = [spelt[normalise(name)] for name in self.names if normalise(name) in spelt]
        self.id_fields = [spelt.get(normalise(name), name) for name in self.id_fields]
        self.changed_field = spelt.get(normalise(self.changed_field), "")


def query_of(source: Source, profile: Profile) -> Query:
    pull = profile.pull
    if pull.protocol == "odata" or (not pull.protocol and pull.next_page == "d.__next"):
        return OData(source, profile)
    is_oslc = pull.protocol or pull.changed_field or "oslc.select" in pull.parameters
    return Oslc(source, profile) if is_oslc else Query(source, profile)
