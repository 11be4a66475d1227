"""Pages show a risk class as reports do."""

from registry.styles import DEFAULT_COLOURS, ClassLook, caveats, class_style

__all__ = ["DEFAULT_COLOURS", "ClassLook", "caveats", "class_style"]
