"""The tag that an unknown name most likely means. It is suggested, and never applied."""

import re
from functools import cached_property

from registry.models import Site
from registry.services.core.tags import unpadded
from registry.text import fold


class LikelyTags:
    """Tags that differ only in punctuation, zeros or a prefix. Never a neighbour's number."""

    def __init__(self, site: Site) -> None:
        self.site = site

    @cached_property
    def _by_bare_name(self) -> dict[str, set[str]]:
        own = self.site.equipment.filter(retired=False).values_list("tag", flat=True)
        aliases = self.site.tag_aliases.filter(equipment__retired=False)
        found: dict[str, set[str]] = {}
        for name, tag in (*((t, t) for t in own), *aliases.values_list("alias", "equipment__tag")):
            found.setdefault("".join(_parts(name)), set()).add(tag)
        return found

    def of(self, *names: str) -> list[str]:
        for parts in filter(None, map(_parts, names)):
            # A functional location puts the plant and the unit before the tag.
            for start in range(max(len(parts) - 1, 1)):
                if tags := self._by_bare_name.get("".join(parts[start:])):
                    return sorted(tags)[:5]
        return []


def _parts(name: str) -> list[str]:
    return [*map(unpadded, re.findall(r"\d+|[^\W\d_]+", fold(name)))]
