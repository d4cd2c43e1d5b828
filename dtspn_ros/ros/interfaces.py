"""The package's own messages, which only a colcon build generates."""

import importlib
from typing import Any


def _generated(name: str) -> Any:
    try:
        return importlib.import_module(f"dtspn_ros.{name}")
    except ImportError:
        return None


msg = _generated("msg")
action = _generated("action")
