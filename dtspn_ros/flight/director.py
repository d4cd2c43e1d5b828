"""Decides when to plan, and which tour stands."""

import time
from collections.abc import Callable, Sequence

from dtspn_ros.errors import InputError
from dtspn_ros.flight.health import WARNING, Health
from dtspn_ros.flight.jobs import Failed, Job, Planned, Report
from dtspn_ros.flight.region_store import RegionStore
from dtspn_ros.flight.scene import Scene
from dtspn_ros.flight.settings import PlannerSettings
from dtspn_ros.flight.worker import Worker
from dtspn_ros.formats.mission_file import load_mission
from dtspn_ros.model.mission import Mission
from dtspn_ros.model.pose import Pose
from dtspn_ros.model.region import Region

_QUIET, _LONGEST_WAIT = 0.03, 1.0  # s: a burst of input is planned once it pauses


class Director:
    def __init__(
        self,
        settings: PlannerSettings,
        worker: Worker,
        health: Health,
        show: Callable[[Scene], None],
    ) -> None:
        self.settings, self._worker, self._health, self._show = settings, worker, health, show
        self.regions = RegionStore()
        self.plans = 0
        self._vehicle: Pose | None = None
        self._job: Job | None = None
        self._planned: Planned | None = None
        self._due: float | None = None
        self._latest = 0.0
        if settings.regions_file:
            with health.guarding("regions", "regions_file"):
                self.replace_regions(load_mission(settings.regions_file).regions)

    @property
    def state(self) -> str:
        return "planning" if self._job or self._due else "ready" if self._planned else "idle"

    def configure(self, settings: PlannerSettings) -> None:
        self.settings = settings
        self.replan()

    def add_region(self, region: Region) -> None:
        if self.regions.add(region):
            self.replan()

    def replace_regions(self, regions: Sequence[Region]) -> None:
        if not regions:
            raise InputError("there are no regions; call ~/clear to remove them all")
        if self.regions.replace(regions):
            self.replan()

    def observe(self, pose: Pose) -> None:
        if self._vehicle is None:
            self.replan()
        self._vehicle = pose

    def clear(self) -> None:
        self.regions.replace([])
        self._worker.cancel()
        self._job = self._planned = self._due = None
        self._health.clear("regions", "plan")
        self._publish()

    def replan(self) -> None:
        now = time.monotonic()
        if self._due is None:
            self._latest = now + _LONGEST_WAIT
        self._due = min(now + _QUIET, self._latest)

    def tick(self) -> None:
        if self._due is None or time.monotonic() < self._due:
            return
        self._due, settings = None, self.settings
        if regions := list(self.regions.by_id.values()):
            mission = Mission(regions, settings.turning_radius, self._vehicle, settings.closed)
            self._job = Job(mission, settings.options)
            self._worker.submit(self._job)
            self.plans += 1

    def receive(self, job: Job, report: Report) -> None:
        if job is not self._job:
            return
        if isinstance(report, Failed):
            self._job = None
            return self._health.report("plan", str(report.error))
        self._job, self._planned = None if report.final else job, report
        self._health.clear("plan")
        for warning in report.warnings:
            self._health.report("plan", warning, WARNING)
        self._publish()

    def _publish(self) -> None:
        self._show(Scene(self.settings, tuple(self.regions.by_id.values()), self._planned))
