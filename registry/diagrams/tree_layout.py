"""Packs a tree from the top down, each parent centred over its children."""

from collections.abc import Sequence

# Per level from the deepest up: how far a subtree reaches left and right of its origin.
_Contour = list[list[float]]


def pack(
    children: Sequence[Sequence[int]], reach: Sequence[tuple[float, float]], gap: float
) -> list[float]:
    """The x of each node. Node 0 is the root, and every node comes after its parent."""
    offsets = [0.0] * len(children)
    contours: dict[int, tuple[_Contour, float]] = {}
    for node in reversed(range(len(children))):
        merged: _Contour = []
        origin = 0.0
        for child in children[node]:
            contour, shift = contours.pop(child)
            pairs = zip(reversed(merged), reversed(contour), strict=False)
            offsets[child] = max(
                (ours[1] + origin + gap - theirs[0] - shift for ours, theirs in pairs), default=0
            )
            merged, origin = _merge(merged, origin, contour, shift + offsets[child])
        if children[node]:
            middle = (offsets[children[node][0]] + offsets[children[node][-1]]) / 2
            for child in children[node]:
                offsets[child] -= middle
            origin -= middle
        merged.append([-reach[node][0] - origin, reach[node][1] - origin])
        contours[node] = merged, origin
    for node, below in enumerate(children):
        for child in below:
            offsets[child] += offsets[node]
    return offsets


def _merge(
    left: _Contour, left_origin: float, right: _Contour, right_origin: float
) -> tuple[_Contour, float]:
    """Writes the shallower contour into the deeper, so that a long chain costs nothing extra."""
    pairs = zip(reversed(left), reversed(right), strict=False)
    if len(left) >= len(right):
        for ours, theirs in pairs:
            ours[1] = theirs[1] + right_origin - left_origin
        return left, left_origin
    for ours, theirs in pairs:
        theirs[0] = ours[0] + left_origin - right_origin
    return right, right_origin
