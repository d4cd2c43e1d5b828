"""The planner alone, for a companion computer."""

from launch import LaunchDescription

from dtspn_ros.ros.launching import planner


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(planner())
