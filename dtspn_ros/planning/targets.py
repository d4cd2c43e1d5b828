"""The part of each region that the tour aims for."""

import math

from dtspn_ros.errors import listed, warn
from dtspn_ros.model.area import CIRCUMSCRIBED, Area, Geometry, grown, inner_point
from dtspn_ros.model.mission import Mission


def target_areas(mission: Mission, margin: float) -> list[Area]:
    """Each region less its margin, or its deepest point if that leaves nothing."""
    areas = [region.area for region in mission.regions]
    if not margin:
        return areas
    targets = [_inset(area, margin) for area in areas]
    if thin := [r.id for r, target in zip(mission.regions, targets, strict=True) if not target]:
        warn(
            f"region {listed(thin)}: too thin for a margin of {margin:g} m;"
            f" aiming at the deepest point"
        )
    return [target or _deepest(area, margin) for target, area in zip(targets, areas, strict=True)]


def _inset(area: Area, margin: float) -> Area | None:
    if area.is_disc:
        return Area.disc(area.first_vertex, area.radius - margin) if area.radius >= margin else None
    core = Area.of(grown(area.geometry(), -margin * CIRCUMSCRIBED))
    return core if core.parts else None


def _deepest(area: Area, margin: float) -> Area:
    """Bisects for the greatest inset that leaves something, which is less than the margin."""
    if area.is_disc:
        return Area.disc(area.first_vertex, 0.0)
    shape: Geometry = area.geometry()
    core, shallow, deep = shape, 0.0, min(margin * CIRCUMSCRIBED, math.sqrt(shape.area / math.pi))
    for _ in range(12):
        middle = (shallow + deep) / 2
        if (inset := grown(shape, -middle)).is_empty:
            deep = middle
        else:
            core, shallow = inset, middle
    return Area.disc(inner_point(core), 0.0)
