"""Shortest paths between poses for a vehicle with a minimum turning radius.

A goal within about 1e-9 turning radii of a path that needs no extra loop counts as on that path.
"""

from typing import Any

import numpy as np

from dtspn_ros import _kernel
from dtspn_ros.errors import InputError
from dtspn_ros.model.mission import checked_turning_radius
from dtspn_ros.model.pose import Pose
from dtspn_ros.model.tour import Segment, Tour, segments_from_rows
from dtspn_ros.model.values import Floats


def distance_matrix(starts: Any, goals: Any, turning_radius: float) -> Floats:
    """Dubins distances in metres from each row (x, y, yaw) of `starts` to each row of `goals`."""
    radius = checked_turning_radius(turning_radius)
    matrix = _kernel.distance_matrix(_in_radii(starts, radius), _in_radii(goals, radius))
    matrix *= radius
    return matrix


def shortest_path(start: Pose, goal: Pose, turning_radius: float) -> tuple[Segment, ...]:
    """The arcs and the line, at most three in all, of the shortest path."""
    radius = checked_turning_radius(turning_radius)
    rows = _kernel.join(_in_radii([tuple(start), tuple(goal)], radius))
    return segments_from_rows(rows, radius)


def distance(start: Pose, goal: Pose, turning_radius: float) -> float:
    return sum(segment.length for segment in shortest_path(start, goal, turning_radius))


def sample(start: Pose, goal: Pose, turning_radius: float, spacing: float) -> Floats:
    """Rows of (x, y, yaw) along the shortest path, at most `spacing` metres apart."""
    segments = shortest_path(start, goal, turning_radius)
    return Tour(start, segments, turning_radius, closed=False, end=goal).sample(spacing)


def _in_radii(poses: Any, radius: float) -> Floats:
    rows = np.asarray(poses, dtype=float)
    if rows.ndim != 2 or rows.shape[1] != 3 or not np.isfinite(rows).all():
        raise InputError("poses must be rows of three finite numbers: x, y, yaw")
    return rows / (radius, radius, 1.0)
