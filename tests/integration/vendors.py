"""Stand-ins for Maximo and SAP that honour the filters, selections and paging that they get."""

import json
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.utils import timezone

from tests.integration.helpers import at


def ago(**length):
    return (timezone.now() - timedelta(**length)).replace(microsecond=0)


def work_order(number, status, hour, tag="P-1", **keys):
    facts = {"wonum": number, "siteid": "A", "assetnum": tag, "status": status, "istask": False}
    return facts | {"changedate": at(hour)} | keys


def stamp(moment):
    return f"/Date({moment.timestamp() * 1000:.0f}+0000)/"


def wall_clock(prefix, moment, time_field=None):
    day = datetime(moment.year, moment.month, moment.day, tzinfo=UTC) if moment else None
    return {
        f"{prefix}Date": day and stamp(day).replace("+0000", ""),
        time_field or f"{prefix}Time": f"{moment:PT%HH%MM%SS}" if moment else "PT00H00M00S",
    }


def notification(number, changed, start, end=None, completed=None, tag="P-1", phase="1", **keys):
    return {
        "MaintenanceNotification": str(number),
        "NotificationText": "Seal leaks",
        "NotifProcessingPhase": phase,
        "NotificationTimeZone": "UTC",
        "MaintenanceObjectIsDown": True,
        "TechnicalObject": tag,
        "TechnicalObjectLabel": tag,
        "FunctionalLocation": "",
        "MaintenanceOrder": "",
        "MaintenancePlant": "10",
        "LastChangeDateTime": changed and stamp(changed),
        **wall_clock("LastChange", changed),
        **wall_clock("MalfunctionStart", start),
        **wall_clock("MalfunctionEnd", end),
        **wall_clock("RequiredEnd", None),
        **wall_clock("NotificationCompletion", completed, "CompletionTime"),
    } | keys


def query_of(request):
    return dict(parse_qsl(urlsplit(request.path).query))


class Maximo:
    def __init__(self, *rows):
        self.rows = list(rows)

    def __call__(self, request):
        query, rows = query_of(request), self.rows
        for clause in filter(None, query.get("oslc.where", "").split(" and ")):
            field, operator, text = re.fullmatch(r"(\w+)(>=|=| in )(.+)", clause).groups()
            rows = [row for row in rows if self.holds(row.get(field), operator, json.loads(text))]
        for key in reversed(query["oslc.orderBy"].split(",")):
            rows = sorted(
                rows, key=lambda row: row[key[1:]], reverse={"-": True, "+": False}[key[0]]
            )
        size, page = int(query["oslc.pageSize"]), int(query.get("pageno", 1))
        info = {"totalCount": len(rows)} if query.get("collectioncount") else {}
        if page * size < len(rows):
            info["nextPage"] = {"href": "?" + urlencode(query | {"pageno": page + 1})}
        selected = query["oslc.select"].split(",")
        member = [
            {key: value for key, value in row.items() if key in selected and value is not None}
            for row in rows[(page - 1) * size : page * size]
        ]
        return 200, {}, {"member": member, "responseInfo": info}

    @staticmethod
    def holds(value, operator, wanted):
        if operator == ">=":
            return datetime.fromisoformat(value) >= datetime.fromisoformat(wanted)
        return value == wanted if operator == "=" else value in wanted


class Sap:
    """Like SAP, it refuses a field that it lacks, and gives no link past the end of `$top`."""

    def __init__(self, *rows, version=2, page_size=100, links=True):
        self.rows, self.version, self.page_size, self.links = list(rows), version, page_size, links

    def __call__(self, request):
        query = query_of(request)
        selected = query["$select"].split(",") if "$select" in query else [*self.rows[0]]
        foreign = "$count" if self.version == 2 else "$inlinecount"
        if foreign in query or not {*selected} <= {*self.rows[0]}:
            return 400, {}, {"error": {"message": "Invalid query"}}
        rows = [row for row in self.rows if self.holds(row, query.get("$filter"))]
        if "$orderby" in query:
            rows.sort(key=lambda row: row[query["$orderby"]])
        window = rows[int(query.get("$skip", 0)) :][: int(query.get("$top", len(rows)))]
        start = int(query.get("$skiptoken", 0))
        page = [{key: row[key] for key in selected} for row in window[start:][: self.page_size]]
        keys = {2: "results __count __next", 4: "value @odata.count @odata.nextLink"}
        records, count, link = keys[self.version].split()
        body = {records: page}
        if {"$count", "$inlinecount"} & {*query}:
            body[count] = str(len(rows)) if self.version == 2 else len(rows)
        if self.links and start + len(page) < len(window):
            body[link] = "?" + urlencode(query | {"$skiptoken": start + len(page)})
        return 200, {}, {"d": body} if self.version == 2 else body

    def holds(self, row, text):
        """Each comparison becomes True or False. What is left is also Python."""

        def since(match):
            milliseconds = re.search(r"\d+", row[match[1]] or "0")[0]
            return str(int(milliseconds) / 1000 >= datetime.fromisoformat(match[2]).timestamp())

        literal = r"datetimeoffset'(\S+Z)'" if self.version == 2 else r"(\d\S+Z)"
        text = re.sub(rf"(\w+) ge {literal}", since, text or "True")
        text = re.sub(r"(\w+) eq (?:'(\w*)'|null)", lambda m: str(row[m[1]] == m[2]), text)
        assert re.fullmatch(r"(True|False|and|or|[ ()])+", text), text
        return eval(text)
