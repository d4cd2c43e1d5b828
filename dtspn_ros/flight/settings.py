"""The parameters of the planner node, with their meanings and ranges."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from dtspn_ros.errors import InputError
from dtspn_ros.model import values
from dtspn_ros.model.mission import DEFAULT_TURNING_RADIUS, checked_turning_radius
from dtspn_ros.model.origin import Origin
from dtspn_ros.model.turning import DEFAULT_BANK_DEG, turning_radius_for
from dtspn_ros.planning import options
from dtspn_ros.planning.options import Options


def setting(default: Any, meaning: str, *allowed: Any) -> Any:
    """A parameter. `allowed` is the range of a number, or the choices of text."""
    return field(default=default, metadata={"meaning": meaning, "allowed": allowed})


@dataclass(frozen=True)
class Settings:
    """Checks each field against its `setting`, and turns whole numbers into floats as needed."""

    def __post_init__(self) -> None:
        for spec in fields(self):
            name, value, allowed = spec.name, getattr(self, spec.name), spec.metadata["allowed"]
            if isinstance(spec.default, bool):
                values.flag(value, name)
            elif isinstance(spec.default, int):
                whole = isinstance(value, float) and value.is_integer()
                value = values.integer(int(value) if whole else value, name, *allowed)
            elif isinstance(spec.default, float):
                value = values.number(value, name, *allowed)
            elif allowed:
                values.choice(value, name, allowed)
            elif not isinstance(value, str):
                raise InputError(f"{name} must be text, not {values.shown(value)}")
            values.settle(self, **{name: value})


@dataclass(frozen=True)
class PlannerSettings(Settings):
    turning_radius: float = setting(DEFAULT_TURNING_RADIUS, "Tightest turn (m)", 0.001, 1e7)
    airspeed: float = setting(0.0, "If not 0, it sets the turning radius instead (m/s)", 0.0, 1e3)
    max_bank_deg: float = setting(DEFAULT_BANK_DEG, "Bank limit that goes with airspeed", 1.0, 85.0)
    wind_allowance: float = setting(0.0, "Strongest wind that goes with airspeed (m/s)", 0.0, 1e3)
    patrol: bool = setting(False, "Lead onto the free loop and fly it again and again")
    closed: bool = setting(True, "Return to the start; otherwise end at the last region")
    margin: float = setting(0.0, "How far inside each region the path reaches (m)", 0.0, 1e6)
    clearance: float = setting(0.0, "Distance kept from zones and the geofence (m)", 0.0, 1e6)
    time_limit: float = setting(1.0, "Time for one plan (s)", 0.001, options.MAX_TIME_LIMIT)
    iterations: int = setting(0, "Limit on refinement; 0 is none", 0, options.MAX_INTEGER)
    seed: int = setting(0, "Seed of the samples and the search", 0, options.MAX_INTEGER)
    threads: int = setting(
        0, "Threads; 0 is the cores available, at most 4", 0, options.MAX_THREADS
    )
    algorithm: str = setting("auto", "The paper's algorithm", *options.ALGORITHMS)
    solver: str = setting("auto", "The solver of its ATSP or GTSP", *options.SOLVERS)
    samples_per_region: int = setting(
        10, "Boundary samples of Algorithm 2 and RCM", 1, options.MAX_SAMPLES_PER_REGION
    )
    sample_overlaps: bool = setting(False, "Also sample inside each overlap")
    refine: bool = setting(True, "Refine the paper's result")
    regions_file: str = setting("", "A file of regions to load; empty is none")
    point_radius: float = setting(0.0, "Read its points as discs (m); 0 skips them", 0.0, 1e7)
    origin: str = setting("", "LAT,LON of the frame's origin; empty takes it from the fix topic")
    frame_id: str = setting("map", "The frame of all input and output: x east, y north")
    state_frame_id: str = setting("", "Label to expect on the vehicle's state, if not frame_id")
    altitude: float = setting(100.0, "z of the path and the markers (m)", -1e5, 1e5)
    path_spacing: float = setting(4.0, "Greatest distance between poses of the path (m)", 0.01, 1e5)
    replan_time_limit: float = setting(1.0, "Most time for a plan in flight (s)", 0.001, 60.0)
    max_deviation: float = setting(
        50.0, "Distance off the path that causes a replan (m)", 0.01, 1e7
    )
    switch_gain: float = setting(
        0.02, "Share that a tour must save to replace a sound one", 0.0, 1.0
    )
    point_tolerance: float = setting(5.0, "A point is visited from this close (m)", 0.0, 1e5)
    state_timeout: float = setting(
        2.0, "Age at which the vehicle's state is stale (s)", 0.01, 3600.0
    )
    interactive: bool = setting(True, "Obey RViz's Publish Point and 2D Pose Estimate")

    def __post_init__(self) -> None:
        given: Any = self.origin
        if not isinstance(given, str) and np.iterable(given):  # ROS reads [47.4, 8.5] as an array
            values.settle(self, origin=",".join(map(str, given)))
        super().__post_init__()
        if self.origin:
            Origin.parse(self.origin)
        if not self.frame_id:
            raise InputError("frame_id must not be empty")
        if self.airspeed:
            radius = turning_radius_for(self.airspeed, self.max_bank_deg, self.wind_allowance)
            checked_turning_radius(radius)

    @property
    def options(self) -> Options:
        given = {spec.name: getattr(self, spec.name) for spec in fields(Options)}
        unset: dict[str, Any] = {
            "iterations": self.iterations or None,
            "threads": self.threads or None,
        }
        return Options(**given | unset)
