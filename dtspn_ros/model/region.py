"""A named polygon, disc or point."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from shapely.geometry import MultiPoint, Polygon
from shapely.validation import explain_validity

from dtspn_ros.errors import InputError, naming
from dtspn_ros.model import values
from dtspn_ros.model.area import Area, Ring

_FAULTS = {
    "Self-intersection": "the outline crosses itself or a hole (self-intersection)",
    "Ring Self-intersection": "a ring touches itself (self-intersection)",
    "Hole lies outside shell": "a hole lies outside the outline",
    "Holes are nested": "a hole lies inside another",
    "Interior is disconnected": "the holes cut the polygon in two",
}


@dataclass(frozen=True, slots=True)
class Region:
    """Either `polygon` with optional `holes`, or `center` and `radius` (0 is a point), in metres.

    Rings may run either way, be closed or not, and repeat vertices.
    """

    id: str
    polygon: Sequence[Sequence[float]] | None = None
    holes: Sequence[Sequence[Sequence[float]]] = ()
    center: Sequence[float] | None = None
    radius: float = 0.0

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not self.id:
            raise InputError(f"a region's id must be non-empty text, not {values.shown(self.id)}")
        if re.search("[\0\ud800-\udfff]", self.id):
            raise InputError(f"the id {self.id!r} is not valid text")
        with naming(f"region {self.id!r}"):
            if (self.polygon is None) == (self.center is None):
                raise InputError("give either a polygon, or a center and a radius")
            radius = values.number(self.radius, "radius", 0, values.MAX_COORDINATE)
            holes = values.items(self.holes, "holes")
            if self.polygon is None:
                if holes:
                    raise InputError("only a polygon can have holes")
                center = values.point(self.center, "center")
                values.settle(self, center=center, radius=radius, holes=())
            elif radius:
                raise InputError("a polygon has no radius")
            else:
                self._settle_polygon(holes)

    def _settle_polygon(self, given_holes: Sequence[Any]) -> None:
        shell = _ring(self.polygon, "polygon")
        holes = [_ring(hole, f"hole {i}") for i, hole in enumerate(given_holes)]
        shape = Polygon(shell, holes)
        if (fault := explain_validity(shape)) != "Valid Geometry":
            if MultiPoint(shell).convex_hull.area == 0:
                raise InputError("the polygon has no area: its vertices lie on one line")
            raise InputError(_explained(fault))
        holes = [_wound(hole, anticlockwise=False) for hole in holes]
        values.settle(self, polygon=_wound(shell, anticlockwise=True), holes=tuple(holes))

    @classmethod
    def disc(cls, id: str, center: Sequence[float], radius: float) -> "Region":
        return cls(id, center=center, radius=radius)

    @classmethod
    def point(cls, id: str, x: float, y: float) -> "Region":
        return cls(id, center=(x, y))

    @property
    def area(self) -> Area:
        """The geometry without the name."""
        rings: Any = ((self.center,),) if self.polygon is None else (self.polygon, *self.holes)
        return Area((rings,), self.radius)

    @property
    def vertex_count(self) -> int:
        return 1 if self.polygon is None else len(self.polygon) + sum(map(len, self.holes))


def _ring(given: Any, name: str) -> Ring:
    rows = values.items(given, name)
    values.check_size(1, len(rows))
    points = [values.point(row, f"{name} vertex {i}") for i, row in enumerate(rows)]
    ring = tuple(p for p, after in zip(points, points[1:] + points[:1], strict=True) if p != after)
    if (distinct := len(set(points))) < 3:
        raise InputError(f"{name} needs at least 3 distinct vertices, but has {distinct}")
    return ring


def _wound(ring: Ring, anticlockwise: bool) -> Ring:
    x0, y0 = ring[0]
    edges = itertools.pairwise(ring)
    doubled_area = sum(
        (ax - x0) * (by - y0) - (ay - y0) * (bx - x0) for (ax, ay), (bx, by) in edges
    )
    return ring if (doubled_area > 0) == anticlockwise else (ring[0], *ring[:0:-1])


def _explained(fault: str) -> str:
    match = re.fullmatch(r"(.*)\[(\S+) (\S+)\]", fault)
    if not match:
        return f"the polygon is not valid: {fault}"
    return f"{_FAULTS.get(match[1], match[1])} at ({float(match[2]):.8g}, {float(match[3]):.8g})"
