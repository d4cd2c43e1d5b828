"""Decides when to plan, from where, and which tour stands."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from dtspn_ros.errors import InputError, listed
from dtspn_ros.flight.briefing import Briefing
from dtspn_ros.flight.health import WARNING, Health
from dtspn_ros.flight.jobs import Failed, Job, Planned, Report
from dtspn_ros.flight.pacing import Pacing
from dtspn_ros.flight.restrictions import Restrictions
from dtspn_ros.flight.scene import Progress, Scene
from dtspn_ros.flight.settings import PlannerSettings
from dtspn_ros.flight.sortie import Sortie
from dtspn_ros.flight.vehicle import Vehicle
from dtspn_ros.model.pose import Pose
from dtspn_ros.model.region import Region
from dtspn_ros.model.tour import Tour
from dtspn_ros.model.values import Floats

_HANDOVER = 0.15  # s from the end of a plan until a follower has it
_RETRY_PAUSE = 2.0  # s
_URGENT_LIMIT = 0.5  # s, for a plan while the path ahead breaks a zone
_CRASH_RETRIES = 3
_FILE_SETTINGS = {"regions_file", "point_radius", "origin"}


class Runner(Protocol):
    def submit(self, job: Job) -> None: ...
    def cancel(self) -> bool: ...


@dataclass(frozen=True)
class _Attempt:
    """A job under way. It joins the standing tour `joining_at` metres along it, if at all."""

    job: Job
    rules: tuple[object, ...]
    tracked: bool
    joining_at: float


class Director:
    def __init__(
        self,
        briefing: Briefing,
        vehicle: Vehicle,
        runner: Runner,
        health: Health,
        show: Callable[[Scene], None],
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self.briefing, self.vehicle = briefing, vehicle
        self._runner, self._health, self._show, self._clock = runner, health, show, clock
        self.pacing = Pacing(clock)
        self.sortie: Sortie | None = None
        self.plans = 0
        self.simulated_time = False
        self._attempt: _Attempt | None = None
        self._sortie_rules: tuple[object, ...] = ()
        self._crashes, self._quiet_until = 0, -math.inf
        self._laps = 0
        self._late_tour: Tour | None = None

    @property
    def state(self) -> str:
        if self._attempt or self.pacing.waiting:
            return "planning"
        if not self.sortie:
            return "idle"
        if self._complete:
            return "complete"
        return "flying" if self._airborne else "ready"

    @property
    def progress(self) -> Progress | None:
        if not self.sortie or not self.sortie.tracked:
            return None
        course, regions = self.sortie.course, self.briefing.regions
        remaining = tuple(region.id for region in regions.remaining)
        to_go = max(course.length - course.cursor, 0.0)
        return Progress(frozenset(regions.visited), remaining, to_go, course.deviation, self._laps)

    @property
    def _airborne(self) -> bool:
        return bool(self.sortie and self.sortie.tracked and self.vehicle.moving)

    @property
    def _complete(self) -> bool:
        finished = self.sortie and self.sortie.tracked and self.sortie.course.finished
        return bool(finished) and not self.briefing.regions.remaining

    def configure(self, settings: PlannerSettings, chosen: set[str]) -> None:
        briefing = self.briefing
        before, rules, zones = briefing.settings, briefing.rules, briefing.restrictions
        if settings.frame_id != before.frame_id and (briefing.regions.by_id or self.vehicle.state):
            raise InputError("frame_id cannot change once there are regions or a vehicle state")
        if reloads := bool(chosen & _FILE_SETTINGS):
            briefing.load_file(settings, anew="regions_file" in chosen)
            self._health.clear("file")
            if briefing.file and briefing.file_warnings:
                self._health.report("file", "; ".join(briefing.file_warnings), WARNING)
        briefing.settings, briefing.chosen = settings, briefing.chosen | chosen
        if briefing.rules != rules or reloads:
            self.replan("the parameters changed")
        self._heed_zones(zones)
        self.publish()

    def add_region(self, region: Region) -> None:
        if self.briefing.regions.add(region):
            self.replan("the regions changed")

    def replace_regions(self, regions: Sequence[Region]) -> None:
        if self.briefing.replace_regions(regions):
            self.replan("the regions changed")

    def restrict(self, sent: Restrictions) -> None:
        before = self.briefing.restrictions
        self.briefing.send_restrictions(sent)
        self._heed_zones(before)
        self.publish()

    def _heed_zones(self, before: Restrictions) -> None:
        zones = self.briefing.restrictions
        if zones == before:
            return
        self._runner.cancel()
        self._attempt = None  # whatever it finds is for other zones
        self.replan("the zones changed")
        if self.sortie:
            self.sortie.breaks_a_zone = bool(broken := zones.broken_by(self.sortie.tour))
            if broken:
                self.pacing.request(f"the path breaks {broken[0]}", 0.0)

    def replan(self, reason: str) -> None:
        self._crashes = 0
        self.pacing.request(reason)

    def restart(self) -> None:
        """Forgets the tour, the visits and home, so that the mission begins anew."""
        self._runner.cancel()
        self._attempt = self.sortie = self.briefing.home = None
        self._laps = 0
        self.briefing.regions.visited.clear()
        self.pacing.drop()
        self._health.clear("plan")
        self.publish()

    def clear(self) -> None:
        self.briefing.regions.replace([])
        self.briefing.forget_file_regions()
        self.briefing.sketch = ()
        self._health.clear("regions")
        self.restart()

    def observe(self, pose: Pose, track: Floats | None, travelled: float) -> None:
        """Follows the vehicle, which has reached `pose` by `track` if that is known."""
        sortie, regions, settings = self.sortie, self.briefing.regions, self.briefing.settings
        if sortie and sortie.tracked:
            laps = sortie.course.laps
            sortie.course.advance(pose, travelled)
            if sortie.course.laps > laps:
                self._laps += 1
                regions.visited.clear()
                self.publish()
            if track is not None and self.vehicle.moving:
                # Until it has flown, home is wherever the vehicle stands.
                self.briefing.home = self.briefing.home or sortie.tour.start
                if regions.visit_along(track, settings.point_tolerance):
                    self.publish()
        busy = self.pacing.waiting or (self._attempt and self._attempt.tracked)
        if not busy and self._clock() >= self._quiet_until and (reason := self._cause_to_replan()):
            self.pacing.request(reason, 0.0)

    def _cause_to_replan(self) -> str:
        sortie, regions = self.sortie, self.briefing.regions
        if not sortie or not sortie.tracked:
            if sortie or self._attempt:
                return "the vehicle's state arrived"
            return (
                "there is still no tour" if self._health.has("plan") and self.vehicle.moving else ""
            )
        if self._complete:
            return ""
        if sortie.course.deviation > self.briefing.settings.max_deviation:
            return f"the vehicle is {sortie.course.deviation:.0f} m off the path"
        missed = sortie.missed(regions.remaining)
        return f"region {listed(missed)} was missed" if missed else ""

    def tick(self) -> None:
        if self.pacing.take():
            try:
                self._start_attempt()
            except InputError as error:
                self._fail(Failed(error))

    def _start_attempt(self) -> None:
        briefing, sortie = self.briefing, self.sortie
        settings, regions = briefing.settings, briefing.regions
        seconds = settings.time_limit
        if self.vehicle.moving:
            seconds = min(seconds, settings.replan_time_limit)
            if sortie and sortie.breaks_a_zone:
                seconds = min(seconds, _URGENT_LIMIT)
        start, joining_at = self._predicted_start(seconds + _HANDOVER)
        wanted = list(regions.by_id.values()) if settings.patrol else regions.remaining
        if sortie and joining_at > -math.inf and not settings.patrol:
            unchanged = set(sortie.job.mission.regions)
            on_the_way = sortie.due_before(joining_at)
            wanted = [r for r in wanted if not (r.id in on_the_way and r in unchanged)]
        warm = sortie.tour if sortie and self._sortie_rules == briefing.rules else None
        warm, self._late_tour = self._late_tour or warm, None
        job = (
            briefing.job(wanted, start, seconds, warm)
            if regions.by_id and not self._complete
            else None
        )
        if job is None:
            self._runner.cancel()
            self._attempt = None
            return self._keep()
        self._attempt = _Attempt(job, briefing.rules, start is not None, joining_at)
        self._runner.submit(job)
        self.plans += 1

    def _predicted_start(self, seconds: float) -> tuple[Pose | None, float]:
        """Where the vehicle will be, and how far along the standing tour if it is on that."""
        if not self.vehicle.state:
            return None, -math.inf
        pose, sortie = self.vehicle.state.pose, self.sortie
        tracked = sortie is not None and sortie.tracked
        fresh = self.vehicle.age <= self.briefing.settings.state_timeout
        if not fresh or not (self.vehicle.moving or (tracked and self.vehicle.state.speed > 1)):
            return pose, -math.inf
        ahead = self.vehicle.distance_in(seconds, self.simulated_time)
        if sortie and tracked and sortie.course.deviation <= self.briefing.settings.max_deviation:
            distance = sortie.course.cursor + ahead
            if distance < sortie.course.length or sortie.course.loop_start is not None:
                return sortie.course.pose_at(distance), distance
        x, y = pose.x + ahead * math.cos(pose.yaw), pose.y + ahead * math.sin(pose.yaw)
        return Pose(x, y, pose.yaw), -math.inf

    def receive(self, job: Job, report: Report) -> None:
        attempt = self._attempt
        if attempt is None or job is not attempt.job:
            return
        if isinstance(report, Failed):
            self._fail(report)
        elif isinstance(report, Planned):
            self._attempt = None if report.final else attempt
            self._health.clear("plan")
            if report.warnings:
                self._health.report("plan", "; ".join(report.warnings), WARNING)
            if self._too_late(attempt):
                self._catch_up(report)
            elif self._should_switch(attempt, report):
                self._switch(attempt, report)
            elif report.final:
                self._keep()

    def _too_late(self, attempt: _Attempt) -> bool:
        """Whether the vehicle is well on its way along this attempt's first tour."""
        sortie = self.sortie
        if not sortie or sortie.job is not attempt.job:
            return False
        return sortie.course.cursor > sortie.tour.turning_radius / 2

    def _catch_up(self, planned: Planned) -> None:
        if self.sortie and self.sortie.gain(planned.tour, 0.0) > self.briefing.settings.switch_gain:
            self._late_tour = planned.tour
            self.pacing.request("a shorter tour came after its start was passed", 0.0)
        self._keep()

    def _should_switch(self, attempt: _Attempt, planned: Planned) -> bool:
        sortie, briefing = self.sortie, self.briefing
        if not sortie or sortie.job is attempt.job or sortie.breaks_a_zone:
            return True
        if (self._sortie_rules, sortie.tracked) != (attempt.rules, attempt.tracked):
            return True
        if attempt.joining_at == -math.inf:
            # Off the tour or at rest, the old tour serves only if the question is the same.
            asked = [(job.mission, job.patrol_from) for job in (sortie.job, attempt.job)]
            serves, joining_at = asked[0] == asked[1] and sortie.planned.final, 0.0
        else:
            regions = briefing.regions
            wanted = list(regions.by_id.values()) if attempt.job.patrol else regions.remaining
            serves, joining_at = sortie.covers(wanted), attempt.joining_at
        return not serves or sortie.gain(planned.tour, joining_at) > briefing.settings.switch_gain

    def _switch(self, attempt: _Attempt, planned: Planned) -> None:
        earlier = self.sortie.course if self.sortie and self.sortie.tracked else None
        self.sortie, self._sortie_rules = (
            Sortie(attempt.job, planned, attempt.tracked),
            attempt.rules,
        )
        if attempt.tracked and self.vehicle.state:
            self.sortie.course.approach_from(self.vehicle.state.pose, earlier)
        self.publish()

    def _keep(self) -> None:
        if self.sortie and self.sortie.breaks_a_zone:
            self._withdraw_if_unsafe()
        elif self.sortie:
            self.sortie.keep_for(self.briefing.regions.by_id, self.briefing.regions.remaining)
            if self.sortie.tracked:
                self._quiet_until = self._clock() + _RETRY_PAUSE
        self.publish()

    def _withdraw_if_unsafe(self, cause: str = "") -> None:
        if self.sortie and (broken := self.briefing.restrictions.broken_by(self.sortie.rest)):
            self.sortie = None
            self._health.report("plan", f"path withdrawn, as it breaks {broken[0]}{cause}")

    def _fail(self, failure: Failed) -> None:
        self._attempt, self._quiet_until = None, self._clock() + _RETRY_PAUSE
        self._health.report("plan", str(failure.error))
        if self.briefing.awaits_origin and self.vehicle.state:
            self.sortie = None  # a preview, in a frame that is not the vehicle's
        if self.sortie and self.sortie.breaks_a_zone:
            self._withdraw_if_unsafe(f": {failure.error}")
        elif self.sortie and not self.sortie.planned.final:
            self.sortie.planned = replace(self.sortie.planned, final=True)
        if failure.crashed and self._crashes < _CRASH_RETRIES:
            self._crashes += 1
            self.pacing.request("the planning process died")
        self.publish()

    def publish(self) -> None:
        briefing, planned = self.briefing, self.sortie.planned if self.sortie else None
        regions = tuple(briefing.regions.by_id.values())
        self._show(
            Scene(
                briefing.settings,
                briefing.turning_radius,
                regions,
                briefing.restrictions,
                planned,
                self.progress,
                briefing.sketch,
            )
        )
