"""Plan a tour."""

import argparse
import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

from dtspn_ros.cli import inputs
from dtspn_ros.cli.progress import interruptible, show_progress
from dtspn_ros.errors import warn
from dtspn_ros.formats.exporting import UPLOADS, check_outputs, export_tour
from dtspn_ros.formats.upload import UploadOptions
from dtspn_ros.planning.options import ALGORITHMS, SOLVERS, Options
from dtspn_ros.planning.planner import plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="a mission (JSON, YAML) or regions: GeoJSON, KML, KMZ, .plan, .poly, .shp or CSV",
    )
    inputs.add_arguments(parser)
    add = parser.add_argument_group("planning").add_argument
    add("--time-limit", type=float, metavar="S", help="default: 1, or none with --iterations")
    add("--iterations", type=int, metavar="N", help="limit refinement, for a repeatable tour")
    add("--seed", type=int, metavar="N", help="default: 0")
    add("--threads", type=int, metavar="N", help="default: the cores available, at most 4")
    add("--algorithm", choices=ALGORITHMS, help="default: auto")
    add("--solver", choices=SOLVERS, help="default: auto")
    add("--samples-per-region", type=int, metavar="K", help="default: 10")
    add("--sample-overlaps", action="store_true", help="also sample inside each overlap")
    add("--no-refine", dest="refine", action="store_false", help="keep the paper's result")
    add("--margin", type=float, metavar="M", help="reach this far inside each region")
    add = parser.add_argument_group("output").add_argument
    formats = ".json (the tour file), .plan, .waypoints, .geojson, .kml, .csv, .png, .svg or .pdf"
    many: dict[str, Any] = {"type": Path, "action": "append", "default": [], "metavar": "FILE"}
    add("--output", "-o", **many, help=f"{formats}; may be repeated")
    add("--plot", dest="output", **many, help="the same, for a picture")
    add("--altitude", type=float, metavar="M", help="of the waypoints; default: 100")
    add("--altitude-reference", choices=("home", "amsl"), help="default: home")
    add("--tolerance", type=float, metavar="M", help="of straight legs from the tour; default: 2")
    add("--max-items", type=int, metavar="N", help="the autopilot's item budget; default: 500")
    add("--tour-only", action="store_true", help="drop the input plan's take-off and landing")


def run(arguments: argparse.Namespace) -> int:
    upload = UploadOptions(**_given(arguments, UploadOptions))
    loaded = inputs.load(arguments.files, arguments)
    mission, airfield, outputs = loaded.mission, loaded.airfield, arguments.output
    if "turning_radius" not in loaded.stated:
        warn(f"no turning radius was given; using {mission.turning_radius:g} m")
    inputs.refuse_overwriting(outputs, [*arguments.files, *arguments.keep_out, *arguments.geofence])
    check_outputs(outputs, mission.origin)
    with interruptible() as cancel:
        callback = show_progress if sys.stderr.isatty() else None
        tour = plan(mission, **_given(arguments, Options), cancel=cancel, callback=callback)
    if airfield and arguments.tour_only:
        airfield.takeoff, airfield.landing = [], []
    export_tour(tour, mission, *outputs, options=upload, airfield=airfield)
    print(tour.summary())
    for path in outputs:
        print(f"Wrote {path}" + f": {upload}" * (path.suffix.lower() in UPLOADS))
    return 0


def _given(arguments: argparse.Namespace, kind: Any) -> dict[str, Any]:
    found = {field.name: getattr(arguments, field.name) for field in fields(kind)}
    return {name: value for name, value in found.items() if value is not None}
