"""Plan a tour."""

import argparse
import sys
from dataclasses import fields, replace
from pathlib import Path

from dtspn_ros.cli.progress import interruptible, show_progress
from dtspn_ros.errors import InputError
from dtspn_ros.formats.files import write_files
from dtspn_ros.formats.mission_file import load_mission
from dtspn_ros.formats.plot import draw_tour, render
from dtspn_ros.formats.tour_file import tour_json
from dtspn_ros.model.turning import DEFAULT_BANK_DEG, turning_radius_for
from dtspn_ros.planning.options import ALGORITHMS, SOLVERS, Options
from dtspn_ros.planning.planner import plan


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a mission in JSON or YAML")
    add = parser.add_argument_group("aircraft").add_argument
    add("--turning-radius", type=float, metavar="M", help="default: the file's, or else 40")
    add("--airspeed", type=float, metavar="M/S", help="derive the turning radius from this")
    add("--max-bank-deg", type=float, metavar="DEG", help="with --airspeed; default: 30")
    add("--wind-allowance", type=float, metavar="M/S", help="with --airspeed; default: 0")
    parser.add_argument("--output", "-o", type=Path, metavar="FILE", help="write the tour file")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the tour")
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


def run(arguments: argparse.Namespace) -> int:
    mission = load_mission(arguments.file)
    if (radius := _turning_radius(arguments)) is not None:
        mission = replace(mission, turning_radius=radius)
    given = {field.name: getattr(arguments, field.name) for field in fields(Options)}
    options = {name: value for name, value in given.items() if value is not None}
    with interruptible() as cancel:
        callback = show_progress if sys.stderr.isatty() else None
        tour = plan(mission, **options, cancel=cancel, callback=callback)
    files = {}
    if arguments.output:
        files[arguments.output] = tour_json(tour)
    if arguments.plot:
        files[arguments.plot] = render(draw_tour(tour, mission).figure, arguments.plot.suffix)
    write_files(files)
    print(tour.summary())
    return 0


def _turning_radius(arguments: argparse.Namespace) -> float | None:
    bank, wind = arguments.max_bank_deg, arguments.wind_allowance
    if arguments.airspeed is None:
        if (bank, wind) != (None, None):
            raise InputError("--max-bank-deg and --wind-allowance need --airspeed")
        return arguments.turning_radius
    if arguments.turning_radius is not None:
        raise InputError("give either --turning-radius or --airspeed")
    return turning_radius_for(
        arguments.airspeed, DEFAULT_BANK_DEG if bank is None else bank, wind or 0
    )
