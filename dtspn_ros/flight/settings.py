"""The parameters of the planner node, with their meanings and ranges."""

from dataclasses import dataclass, field, fields
from typing import Any

from dtspn_ros.errors import InputError
from dtspn_ros.model import values
from dtspn_ros.model.mission import DEFAULT_TURNING_RADIUS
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
    closed: bool = setting(True, "Return to the start; otherwise end at the last region")
    margin: float = setting(0.0, "How far inside each region the path reaches (m)", 0.0, 1e6)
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
    frame_id: str = setting("map", "The frame of all input and output: x east, y north")
    altitude: float = setting(100.0, "z of the path and the markers (m)", -1e5, 1e5)
    path_spacing: float = setting(2.0, "Greatest distance between poses of the path (m)", 0.01, 1e5)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.frame_id:
            raise InputError("frame_id must not be empty")

    @property
    def options(self) -> Options:
        given = {spec.name: getattr(self, spec.name) for spec in fields(Options)}
        unset: dict[str, Any] = {
            "iterations": self.iterations or None,
            "threads": self.threads or None,
        }
        return Options(**given | unset)
