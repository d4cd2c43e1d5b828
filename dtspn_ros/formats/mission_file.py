"""The project's own mission file, in JSON or YAML."""

from pathlib import Path
from typing import Any

from dtspn_ros.errors import InputError, naming
from dtspn_ros.formats.documents import mapping, parse_json, parse_yaml, pose_from
from dtspn_ros.formats.files import FilePath, read_text
from dtspn_ros.model import values
from dtspn_ros.model.mission import Mission
from dtspn_ros.model.region import Region

_MISSION_KEYS = ("regions", "turning_radius", "start", "closed", "end")
_REGION_KEYS = ("id", "polygon", "holes", "center", "radius")


def load_mission(path: FilePath) -> Mission:
    with naming(str(path)):
        is_yaml = Path(path).suffix.lower() in (".yaml", ".yml")
        document = (parse_yaml if is_yaml else parse_json)(read_text(path))
        fields = mapping(document, "the mission", ["regions"], _MISSION_KEYS)
        given = {key: value for key, value in fields.items() if value is not None}
        given["regions"] = regions_from(given["regions"], "region")
        for key in ("start", "end"):
            if key in given:
                given[key] = pose_from(given[key], key)
        return Mission(**given)


def regions_from(value: Any, kind: str) -> list[Region]:
    """The regions of a list. One with no id is named after its `kind` and place."""
    entries = values.items(value, f"{kind}s")
    values.check_size(len(entries))
    entries = [mapping(entry, f"{kind} {i + 1}") for i, entry in enumerate(entries)]
    outlines = [entry.get("polygon") for entry in entries]
    values.check_size(0, sum(len(outline) for outline in outlines if isinstance(outline, list)))
    taken = {str(entry["id"]) for entry in entries if "id" in entry}
    regions = []
    for index, entry in enumerate(entries):
        fallback = f"{kind}-{index + 1}"
        while fallback in taken:
            fallback += "'"
        regions.append(region_from(entry, fallback))
    return regions


def region_from(entry: dict[str, Any], fallback_id: str) -> Region:
    fields = {key: value for key, value in entry.items() if value is not None}
    fields.setdefault("id", fallback_id)
    if type(fields["id"]) is int:
        fields["id"] = str(fields["id"])
    name = f"region {values.shown(fields['id'])}"
    mapping(entry, name, known=_REGION_KEYS)
    if "center" in fields and "radius" not in fields and "polygon" not in fields:
        raise InputError(f"{name} has a center but no radius; a radius of 0 is a point")
    return Region(**fields)
