"""A tour as straight legs between waypoints, which is how autopilots fly a mission."""

import math

import numpy as np
from shapely.geometry import Point
from shapely.ops import nearest_points

from dtspn_ros.model.area import Area, grown
from dtspn_ros.model.mission import Mission
from dtspn_ros.model.outlines import Frame, Outlines
from dtspn_ros.model.tour import Tour
from dtspn_ros.model.values import Floats

ROUNDING = 0.001  # m; how far a waypoint may move as it is written to a file
_NUDGE = 3 * ROUNDING
_WIDEST_STEP = math.pi / 2


def straight_legs(tour: Tour, mission: Mission, tolerance: float) -> Floats:
    """Waypoints whose legs keep within `tolerance` metres of the tour and enter all regions."""
    stops = dict.fromkeys(_corners(tour, tolerance).tolist())
    waypoints = {
        d: (x, y) for d, (x, y, _) in zip(stops, tour.poses_at(list(stops)).tolist(), strict=True)
    }
    touches = {visit.region: visit.distance for visit in tour.visits}
    touches |= {anchor.region: anchor.distance for anchor in tour.anchors}
    frame = Frame(tour.start.x, tour.start.y, 1.0)
    areas = [region.area for region in mission.regions]
    shapes = Outlines(areas, frame, inset=ROUNDING).shapes()
    pinned: dict[int, tuple[float, float, float]] = {}
    # A waypoint added for one region shifts a leg, which may then miss another.
    while True:
        rows = sorted(
            [*((d, *point) for d, point in waypoints.items()), *pinned.values()],
            key=lambda row: row[0],
        )
        points = _thinned(np.array(rows)[:, 1:], {row[1:] for row in pinned.values()})
        entries = shapes.first_entries(frame.line_pieces(points), 1e-6)
        missed = set(np.flatnonzero(np.isinf(entries)).tolist()) - pinned.keys()
        if not missed:
            return points
        for index in missed:
            distance = touches[mission.regions[index].id]
            pose = tour.pose_at(distance)
            pinned[index] = (distance, *_just_inside(areas[index], pose.x, pose.y))


def _corners(tour: Tour, tolerance: float) -> Floats:
    """The distances of the ends of the chords that stand in for the arcs."""
    radius = tour.turning_radius
    step = radius * min(2 * math.acos(max(1 - tolerance / radius, 0.0)), _WIDEST_STEP)
    corners = [np.array([0.0, tour.length])]
    for (turn, length), begin in zip(tour.segments, tour.joint_distances, strict=False):
        if turn != "S":
            corners.append(begin + np.linspace(0, length, math.ceil(length / step) + 1))
    return np.unique(np.minimum(np.concatenate(corners), tour.length))


def _thinned(points: Floats, needed: set[tuple[float, ...]]) -> Floats:
    """Without waypoints that all but repeat the one before or after, which autopilots refuse."""
    kept = [points[0]]
    for point in points[1:]:
        if math.dist(point, kept[-1]) > 0.1:
            kept.append(point)
        elif tuple(point) in needed:
            if tuple(kept[-1]) not in needed:
                kept[-1] = point
            elif tuple(point) != tuple(kept[-1]):
                kept.append(point)
    if math.dist(kept[0], kept[-1]) <= 0.1 and tuple(kept[-1]) not in needed:
        kept[-1] = kept[0]
    return np.array(kept if len(kept) > 1 else kept * 2)


def _just_inside(area: Area, x: float, y: float) -> tuple[float, float]:
    """The nearest point that rounding cannot move out of the area, if there is one close by."""
    if area.is_disc:
        cx, cy = area.first_vertex
        share = min(max(area.radius - _NUDGE, 0.0) / (math.hypot(x - cx, y - cy) or 1.0), 1.0)
        return cx + share * (x - cx), cy + share * (y - cy)
    core = grown(area.geometry(), -_NUDGE)
    if core.is_empty:
        return x, y
    nearest = nearest_points(core, Point(x, y))[0]
    return nearest.x, nearest.y
