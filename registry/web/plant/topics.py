"""What the topics under `registry.web` give to the pages that they all share.

A topic's `alerts.py` may hold:

- `alerts(user)`, which gives the home page's `Alert`s in a fixed number of queries;
- `ACTIONS`, the titles of its audit actions;
- `NEWS`, those of its actions that any role may see and would want on the home page, each with
  the route that takes the entry's `object_id`, or "" to link to the entry's hazard.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pkgutil import iter_modules
from typing import Any

import registry.web


@cache
def offered(name: str) -> list[Any]:
    """That name from each `alerts.py` that has it."""
    topics = [module.name for module in iter_modules(registry.web.__path__) if module.ispkg]
    paths = [f"registry.web.{topic}.alerts" for topic in topics]
    modules = [import_module(path) for path in paths if find_spec(path)]
    return [getattr(module, name) for module in modules if hasattr(module, name)]


def merged(name: str) -> dict[str, Any]:
    return {key: value for mapping in offered(name) for key, value in mapping.items()}
