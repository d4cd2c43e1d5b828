"""A snapshot of what the planner shows the world."""

from dataclasses import dataclass

from dtspn_ros.flight.jobs import Planned
from dtspn_ros.flight.settings import PlannerSettings
from dtspn_ros.model.region import Region


@dataclass(frozen=True)
class Scene:
    settings: PlannerSettings
    regions: tuple[Region, ...]
    planned: Planned | None
