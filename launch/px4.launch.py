"""The planner fed by PX4's uXRCE-DDS, which needs px4_msgs. It sends the autopilot nothing."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from dtspn_ros.ros.launching import planner


def generate_launch_description() -> LaunchDescription:
    topic = DeclareLaunchArgument(
        "px4_topic",
        default_value="/fmu/out/vehicle_odometry",
        description="With its version suffix, if it has one",
    )
    converter = Node(
        package="dtspn_ros",
        executable="dtspn_px4",
        namespace=LaunchConfiguration("namespace"),
        parameters=[{"topic": LaunchConfiguration("px4_topic")}],
        output="screen",
    )
    # The converter labels its poses map, whatever the planner calls its frame.
    return LaunchDescription(
        [topic, *planner(state_frame_id="map", margin=10.0, interactive=False), converter]
    )
