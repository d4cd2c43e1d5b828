"""Flies the example regions with the follower and the simulator, shown in RViz."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from dtspn_ros.ros.launching import shared, simulation


def generate_launch_description() -> LaunchDescription:
    pace = DeclareLaunchArgument("time_scale", default_value="4", description="Times real time")
    simulator = Node(
        package="dtspn_ros",
        executable="dtspn_simulator",
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            shared("config/simulation.yaml"),
            {"time_scale": LaunchConfiguration("time_scale")},
        ],
    )
    return LaunchDescription([pace, *simulation(), simulator])
