"""The planner on example regions, shown in RViz."""

from launch import LaunchDescription

from dtspn_ros.ros.launching import example, planner, rviz


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*planner(regions_file=example("fields.yaml")), *rviz()])
