"""What RViz shows: regions, nodesets, chosen poses and the order of the tour."""

import colorsys
import math
from collections.abc import Iterable, Sequence
from typing import Any

from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from dtspn_ros.flight.scene import Scene
from dtspn_ros.model.region import Region
from dtspn_ros.model.tour import Tour
from dtspn_ros.planning.algorithms import Nodesets

_MOST_LABELS = 500
_WHITE = ColorRGBA(r=1.0, g=1.0, b=1.0, a=1.0)
_ORANGE = ColorRGBA(r=1.0, g=0.55, b=0.1, a=1.0)

_Line = tuple[float, float, float, float]


def region_colour(index: int) -> ColorRGBA:
    """Steps round the colour wheel by the golden ratio, so that neighbours differ."""
    r, g, b = colorsys.hsv_to_rgb(index * 0.618034 % 1, 0.65, 0.95)
    return ColorRGBA(r=r, g=g, b=b, a=1.0)


class Canvas:
    """Makes markers at one height, in sizes that follow the turning radius."""

    def __init__(self, header: Header, altitude: float, turning_radius: float) -> None:
        self.header, self.altitude, self.size = header, altitude, turning_radius / 2

    def marker(self, namespace: str, kind: int, **fields: Any) -> Marker:
        return Marker(header=self.header, ns=namespace, type=kind, **{"color": _WHITE, **fields})

    def lines(
        self, namespace: str, groups: Iterable[tuple[list[_Line], ColorRGBA]], width: float
    ) -> list[Marker]:
        """One marker for all the lines, or none if there are none: RViz rejects an empty list."""
        marker = self.marker(namespace, Marker.LINE_LIST, scale=Vector3(x=width * self.size))
        for lines, colour in groups:
            for x0, y0, x1, y1 in lines:
                marker.points.append(Point(x=x0, y=y0, z=self.altitude))
                marker.points.append(Point(x=x1, y=y1, z=self.altitude))
            marker.colors.extend([colour] * (2 * len(lines)))
        return [marker] if marker.points else []

    def text(self, namespace: str, number: int, x: float, y: float, text: str) -> Marker:
        scale = Vector3(z=1.5 * self.size)
        marker = self.marker(namespace, Marker.TEXT_VIEW_FACING, id=number, text=text, scale=scale)
        marker.pose.position = Point(x=x, y=y, z=self.altitude + self.size)
        return marker

    def arrow(
        self, x: float, y: float, yaw: float, length: float, head: bool = True
    ) -> list[_Line]:
        """A shaft that begins at the pose, and two barbs."""
        length *= self.size
        tip = x + length * math.cos(yaw), y + length * math.sin(yaw)
        barbs = [
            (*tip, tip[0] - length / 3 * math.cos(angle), tip[1] - length / 3 * math.sin(angle))
            for angle in (yaw - 0.5, yaw + 0.5)
        ]
        return [(x, y, *tip), *(barbs if head else ())]

    def outline(self, region: Region) -> list[_Line]:
        if rings := region.area.drawn_rings():
            return [(*ring[i - 1], *ring[i]) for ring in rings for i in range(len(ring))]
        (x, y), arm = region.area.first_vertex, self.size / 3
        return [(x - arm, y - arm, x + arm, y + arm), (x - arm, y + arm, x + arm, y - arm)]


def scene_markers(scene: Scene, header: Header) -> MarkerArray:
    canvas = Canvas(header, scene.settings.altitude, scene.settings.turning_radius)
    colours = {region.id: region_colour(index) for index, region in enumerate(scene.regions)}
    # RViz refuses two markers with one namespace and id, even if one is DELETEALL.
    markers = [canvas.marker("clear", Marker.ARROW, action=Marker.DELETEALL)]
    outlines = [(canvas.outline(region), colours[region.id]) for region in scene.regions]
    markers += canvas.lines("regions", outlines, 0.15)
    if planned := scene.planned:
        if planned.nodesets:
            by_index = [colours.get(region_id, _WHITE) for region_id in planned.nodesets.region_ids]
            markers += _nodesets(canvas, planned.nodesets, by_index)
        markers += _tour(canvas, planned.tour)
    return MarkerArray(markers=markers)


def _nodesets(canvas: Canvas, nodesets: Nodesets, colours: Sequence[ColorRGBA]) -> list[Marker]:
    own, shared = [], []
    for (x, y, yaw), regions in zip(nodesets.poses.tolist(), nodesets.memberships, strict=True):
        tick = canvas.arrow(x, y, yaw, 0.6, head=False)
        if len(regions) == 1:
            own.append((tick, colours[regions[0]]))
        else:
            shared.append((tick, _WHITE))
    return canvas.lines("nodesets", own, 0.1) + canvas.lines("nodesets_shared", shared, 0.2)


def _tour(canvas: Canvas, tour: Tour) -> list[Marker]:
    arrows = [(canvas.arrow(pose.x, pose.y, pose.yaw, 1.5), _ORANGE) for pose in tour.anchors]
    numbered = enumerate(tour.visits[:_MOST_LABELS], 1)
    labels = [canvas.text("order", n, visit.x, visit.y, str(n)) for n, visit in numbered]
    return canvas.lines("chosen_poses", arrows, 0.2) + labels
