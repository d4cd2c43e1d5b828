"""The work that a planning process is given, and what it reports back."""

import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

from dtspn_ros.errors import DtspnError, DtspnWarning, SolverError
from dtspn_ros.model.mission import Mission
from dtspn_ros.model.tour import Tour
from dtspn_ros.planning.algorithms import Nodesets
from dtspn_ros.planning.options import Options
from dtspn_ros.planning.planner import plan

_MOST_NODESET_POSES = 5_000


@dataclass(frozen=True)
class Planned:
    """A valid tour. Unless it is `final`, a shorter one from the same start may follow."""

    tour: Tour
    final: bool
    nodesets: Nodesets | None = None
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failed:
    """`crashed` means that the process died, so that another try may succeed."""

    error: DtspnError
    crashed: bool = False


Report = Planned | Failed


def is_last(report: Report) -> bool:
    return isinstance(report, Failed) or report.final


@dataclass(frozen=True)
class Job:
    mission: Mission
    options: Options

    def run(self, cancel: Callable[[], bool], send: Callable[[Report], None]) -> None:
        """Plans, and ends with exactly one last report."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DtspnWarning)
            try:
                tour, nodesets = self._plan(cancel, send)
            except DtspnError as error:
                return send(Failed(error))
            except Exception as error:
                return send(Failed(SolverError(f"planning failed: {error!r}")))
        said = [str(warning.message) for warning in caught if warning.category is DtspnWarning]
        send(Planned(tour, True, nodesets, tuple(dict.fromkeys(said))))

    def _plan(
        self, cancel: Callable[[], bool], send: Callable[[Report], None]
    ) -> tuple[Tour, Nodesets | None]:
        nodesets: Nodesets | None = None
        reported = False

        def keep(sampled: Nodesets) -> None:
            nonlocal nodesets
            stride = len(sampled.poses) // _MOST_NODESET_POSES + 1
            nodesets = replace(
                sampled, poses=sampled.poses[::stride], memberships=sampled.memberships[::stride]
            )

        def report(tour: Tour) -> None:
            nonlocal reported
            if not reported and self.options.refine:
                send(Planned(tour, False, nodesets))
            reported = True

        options = asdict(self.options)
        tour = plan(self.mission, **options, cancel=cancel, callback=report, on_nodesets=keep)
        return tour, nodesets
