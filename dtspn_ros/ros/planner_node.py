"""The dtspn_planner node: wires topics, services and parameters to the Director."""

import sys
from typing import Any

from geometry_msgs.msg import PolygonStamped, PoseStamped
from nav_msgs.msg import Odometry
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_srvs.srv import Trigger

from dtspn_ros.flight.director import Director
from dtspn_ros.flight.settings import PlannerSettings
from dtspn_ros.flight.worker import Worker
from dtspn_ros.ros import conversions, parameters, qos
from dtspn_ros.ros.diagnostics import Diagnostics
from dtspn_ros.ros.interfaces import msg
from dtspn_ros.ros.outputs import Outputs
from dtspn_ros.ros.running import run_node

_TICK, _REPORT_PERIOD = 0.01, 1.0  # s


class PlannerNode(Node):
    def __init__(self) -> None:
        super().__init__("dtspn_planner")
        settings = parameters.declare(self, PlannerSettings, self._configure)
        self._diagnostics = Diagnostics(self)
        self._health = self._diagnostics.health
        self._reported: Any = None
        self._outputs = Outputs(self)
        self._worker = Worker(self.create_guard_condition(self._collect).trigger)
        self._director = Director(settings, self._worker, self._health, self._outputs.show)

        qos.subscribe_latched_or_not(self, PolygonStamped, "region", self._on_region)
        self.create_subscription(Odometry, "odom", self._on_odometry, qos.STATE)
        self.create_subscription(PoseStamped, "pose", self._on_pose, qos.STATE)
        self.create_service(Trigger, "~/replan", self._on_replan)
        self.create_service(Trigger, "~/clear", self._on_clear)
        if msg:
            qos.subscribe_latched_or_not(self, msg.RegionArray, "regions", self._on_regions)
        else:
            self.get_logger().info(
                "This install has no generated interfaces, so only the topics and services with"
                " standard messages are offered. Build with colcon for the rest."
            )
        # Planning and diagnostics carry on while simulated time stands still.
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(_TICK, self._tick, clock=steady)
        self.create_timer(_REPORT_PERIOD, self._report, clock=steady)

    def destroy_node(self) -> None:
        self._worker.close()
        self._outputs.close()
        super().destroy_node()

    def _configure(self, settings: PlannerSettings) -> None:
        self._director.configure(settings)

    def _on_region(self, message: PolygonStamped) -> None:
        with self._health.guarding("regions", "region"):
            conversions.check_frame(message.header, self._director.settings.frame_id)
            self._director.add_region(conversions.region_from_polygon(message.polygon))

    def _on_regions(self, message: Any) -> None:
        with self._health.guarding("regions", "regions"):
            regions = conversions.regions_from(message, self._director.settings.frame_id)
            self._director.replace_regions(regions)

    def _on_odometry(self, message: Odometry) -> None:
        self._on_pose(PoseStamped(header=message.header, pose=message.pose.pose))

    def _on_pose(self, message: PoseStamped) -> None:
        with self._health.guarding("state", "vehicle state"):
            conversions.check_frame(message.header, self._director.settings.frame_id)
            self._director.observe(conversions.pose_from(message.pose))

    def _on_replan(self, _request: Any, response: Any) -> Any:
        response.success = bool(self._director.regions.by_id)
        response.message = "planning" if response.success else "there are no regions"
        self._director.replan()
        return response

    def _on_clear(self, _request: Any, response: Any) -> Any:
        self._director.clear()
        response.success, response.message = True, "regions and path cleared"
        return response

    def _collect(self) -> None:
        for job, report in self._worker.reports():
            self._director.receive(job, report)

    def _tick(self) -> None:
        self._director.tick()
        if (self._director.state, self._health.worst, self._health.last_error) != self._reported:
            self._report()

    def _report(self) -> None:
        director = self._director
        self._reported = director.state, self._health.worst, self._health.last_error
        details = {
            "regions": len(director.regions.by_id),
            "plans": director.plans,
            "worker_pid": self._worker.pid,
        }
        self._diagnostics.publish(director.state, details)


def main() -> int:
    return run_node(PlannerNode)


if __name__ == "__main__":
    sys.exit(main())
