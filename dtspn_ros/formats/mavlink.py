"""MAVLink's mission commands, and mission items in QGroundControl's JSON form."""

from typing import Any

from dtspn_ros.errors import InputError
from dtspn_ros.formats.documents import mapping
from dtspn_ros.formats.source import Airfield, Source
from dtspn_ros.model import values
from dtspn_ros.model.values import Point

Item = dict[str, Any]

WAYPOINT, RETURN_TO_LAUNCH, LAND_START = 16, 20, 189
TAKEOFFS, LANDINGS = (22, 84), (21, 85)
LANDING_PATTERNS = ("fwLandingPattern", "vtolLandingPattern")
FRAMES = {"home": 3, "amsl": 0}  # by what their altitude is measured from
_PATTERN_ITEMS = 6  # at most, once QGroundControl has expanded a landing pattern


def simple_item(command: int, frame: int, params: list[float | None]) -> Item:
    return {
        "type": "SimpleItem",
        "command": command,
        "frame": frame,
        "autoContinue": True,
        "params": params,
    }


def checked_item(entry: Any, name: str) -> Item:
    item = dict(mapping(entry, name, ["type"]))
    if item["type"] == "SimpleItem":
        mapping(item, name, ["command", "frame", "params"])
        params = [*values.items(item["params"], f"{name}: params")]
        if "coordinate" in item:  # older files hold the position apart
            params[4:] = values.items(item.pop("coordinate"), f"{name}: coordinate")
        if len(params) != 7:
            raise InputError(f"{name} needs 7 params, not {len(params)}")
        item["params"] = [
            None if p is None else values.number(p, f"{name}: params") for p in params
        ]
        for key in ("command", "frame"):
            values.integer(item[key], f"{name}: {key}", 0, 65535)
    return item


def lands(item: Item) -> bool:
    return item.get("command") in LANDINGS or item.get("complexItemType") in LANDING_PATTERNS


def upload_count(items: list[Item]) -> int:
    return sum(1 if item["type"] == "SimpleItem" else _PATTERN_ITEMS for item in items)


def places_of(items: list[Item]) -> list[Point]:
    """The (longitude, latitude) of each place that the items fly to."""
    places = []
    for item in items:
        if item["type"] != "SimpleItem":
            keys = ("landingApproachCoordinate", "loiterCoordinate", "landCoordinate")
            pairs = [values.items(item[key], key)[:2] for key in keys if key in item]
        else:
            # Commands from 100 on do something rather than go somewhere.
            pairs = [item["params"][4:6]] if item["command"] < 100 else []
        places += [values.point(pair[::-1], "a position") for pair in pairs if any(pair)]
    return places


def sort_items(items: list[Item], source: Source) -> None:
    """Keeps the take-off and the landing, and offers the plain waypoints as points."""
    airfield: Airfield | None = source.airfield
    ends = [
        index
        for index, item in enumerate(items)
        if lands(item) or item.get("command") in (LAND_START, RETURN_TO_LAUNCH)
    ]
    landing_from = ends[0] if ends and airfield else len(items)
    if airfield:
        airfield.landing = items[landing_from:]
    for index, item in enumerate(items[:landing_from], 1):
        if airfield and item.get("command") in TAKEOFFS and not airfield.takeoff:
            airfield.takeoff = [item]
        elif item.get("command") == WAYPOINT and (places := places_of([item])):
            source.add_point(f"waypoint-{index}", places[0], None)
        else:
            source.skipped["other mission item{s}"] += 1
