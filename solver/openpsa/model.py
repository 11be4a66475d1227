"""The definitions of a model, from all its files, and what each name refers to."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from solver.errors import suggestion
from solver.items import Cycle, inputs_first
from solver.language import _
from solver.openpsa import markup
from solver.openpsa.markup import Element, refusal

EVENT_KINDS = ("basic-event", "house-event", "gate")

_KEYS: dict[str, tuple[str, ...]] = {
    "gate": ("name", "role"),
    "basic-event": ("name", "role"),
    "house-event": ("name", "role"),
    "parameter": ("name", "role", "unit"),
    "CCF-group": ("name", "role", "model"),
    "component": ("name", "role"),
    "fault-tree": ("name",),
    "event-tree": ("name",),
    "initiating-event": ("name", "event-tree"),
    "rule": ("name",),
}
_NESTED = {f"define-{k}": k for k in (*EVENT_KINDS, "parameter", "CCF-group", "component")}
_ANYWHERE = {f"define-{kind}": kind for kind in _KEYS if kind != "component"}
_MAX_PATH = 1000


@dataclass(eq=False, slots=True)
class Definition:
    """`id` is the name of a public definition, and the dotted path of a private one."""

    kind: str
    id: str
    scope: str
    element: Element
    group: "Definition | None" = None


class Model:
    def __init__(self, roots: Sequence[Element]) -> None:
        self.roots = roots
        self.events: dict[str, Definition] = {}
        self.tables = {kind: self.events if kind in EVENT_KINDS else {} for kind in _KEYS}
        self.members: dict[Definition, list[Definition]] = {}
        self._event_paths: dict[str, Definition] = {}
        self._parameter_paths: dict[str, Definition] = {}
        self._private_scopes: set[str] = set()
        self.all_public = True
        for root in roots:
            self._index(root)
        for group in self.tables["CCF-group"].values():
            self._add_members(group)

    def of_kind(self, kind: str) -> list[Definition]:
        return [found for found in self.tables[kind].values() if found.kind == kind]

    def _index(self, root: Element) -> None:
        pending = [(iter(root), "")]
        while pending:
            children, scope = pending[-1]
            kinds = _NESTED if scope else _ANYWHERE
            for element in children:
                tag = element.tag
                if tag in markup.ANNOTATIONS:
                    continue
                if tag == "model-data" and len(pending) == 1:
                    markup.check_keys(element, ())
                    pending.append((iter(element), ""))
                    break
                if tag not in kinds:
                    raise markup.unsupported(element, [*kinds, "model-data"])
                kind = kinds[tag]
                markup.check_keys(element, _KEYS[kind])
                definition = self._define(kind, element, scope, self._is_private(element, scope))
                if kind in {"fault-tree", "component"}:
                    pending.append((iter(element), definition.id))
                    break
            else:
                pending.pop()

    def _is_private(self, element: Element, scope: str) -> bool:
        role = element.get("role")
        if role is None:
            return scope in self._private_scopes
        if role not in {"public", "private"}:
            raise refusal(element, _("The role of {element} must be public or private."))
        self.all_public &= role == "public"
        return bool(role == "private")

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> Definition:
        name = markup.required(element, "name")
        path = f"{scope}.{name}" if scope else name
        if len(path) > _MAX_PATH:
            message = _("The full name of {element} is longer than {limit} characters.")
            raise refusal(element, message, limit=_MAX_PATH)
        identity = path if private or kind == "component" else name
        definition = Definition(kind, identity, scope, element)
        earlier = self.tables[kind].setdefault(identity, definition)
        if earlier is definition and (paths := self._paths(kind)) is not None:
            earlier = paths.setdefault(path, definition)
        if earlier is not definition:
            message = _("{element} is already defined at {place}.")
            raise refusal(element, message, place=markup.place(earlier.element))
        if private and kind == "component":
            self._private_scopes.add(path)
        return definition

    def _paths(self, kind: str) -> dict[str, Definition] | None:
        if kind == "parameter":
            return self._parameter_paths
        return self._event_paths if kind in EVENT_KINDS else None

    def _add_members(self, group: Definition) -> None:
        """A group defines its members, though a file may also label them elsewhere."""
        members = self.members[group] = []
        private = self._is_private(group.element, group.scope)
        for element in group.element.iterfind("members/*"):
            if element.tag != "basic-event":
                raise markup.unsupported(element, ("basic-event",))
            markup.check_leaf(element, ("name",))
            name = markup.required(element, "name")
            member = self._event_paths.get(f"{group.scope}.{name}")
            member = member or (None if private else self.events.get(name))
            if member is None:
                member = self._define("basic-event", element, group.scope, private)
            elif member.group or member.kind != "basic-event" or markup.content(member.element):
                message = _("The group defines its member {element}, but so does {place}.")
                raise refusal(element, message, place=markup.place(member.element))
            member.group = group
            members.append(member)

    def find(self, kind: str, reference: Element, scope: str = "", key: str = "name") -> Definition:
        """What `reference` names. `kind` may be "event", for any of the three kinds."""
        name = markup.required(reference, key)
        family = "gate" if kind == "event" else kind
        table, paths = self.tables[family], self._paths(family) or {}
        found = paths.get(f"{scope}.{name}") or table.get(name)
        found = found or (paths.get(name) if "." in name else None)
        while found is None and "." in scope:
            scope = scope.rpartition(".")[0]
            found = paths.get(f"{scope}.{name}")
        if found is None:
            private = [known for known in table if known.endswith(f".{name}")]
            hint = suggestion(private[0], private) if private else suggestion(name, table)
            message = _("The {kind} '{name}' is not defined.")
            raise refusal(reference, message, hint, kind=kind, name=name[:100])
        if found.kind != kind and kind != "event":
            message = _("{element} names a {kind}, defined at {place}.")
            raise refusal(reference, message, kind=found.kind, place=markup.place(found.element))
        return found


def in_order(
    starts: Iterable[str],
    inputs: Callable[[str], Iterable[str]],
    element_of: Callable[[str], Element],
) -> list[str]:
    """All that `starts` reach, each after its inputs. A cycle is refused."""
    try:
        return inputs_first(starts, inputs)
    except Cycle as cycle:
        names = cycle.codes
        shown = names if len(names) <= 20 else [*names[:10], "…", *names[-10:]]
        message = _("{element} depends on itself through the cycle {path}.")
        raise refusal(element_of(names[0]), message, path=" -> ".join(shown)) from None
