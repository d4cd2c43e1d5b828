"""The one way in to planning, for the library, the command and the node alike."""

from collections.abc import Callable
from dataclasses import replace

from dtspn_ros.errors import InputError
from dtspn_ros.model.mission import Mission
from dtspn_ros.model.tour import Tour
from dtspn_ros.model.values import shown
from dtspn_ros.planning.algorithms import Nodesets, run_algorithm
from dtspn_ros.planning.budget import Budget, Cancel
from dtspn_ros.planning.guarantee import approximation_factor
from dtspn_ros.planning.options import Options
from dtspn_ros.planning.problem import Problem
from dtspn_ros.planning.route import checked_tour, route_through


def plan(
    mission: Mission,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    algorithm: str = "auto",
    solver: str = "auto",
    samples_per_region: int = 10,
    sample_overlaps: bool = False,
    refine: bool = True,
    margin: float = 0.0,
    cancel: Cancel | None = None,
    callback: Callable[[Tour], None] | None = None,
    on_nodesets: Callable[[Nodesets], None] | None = None,
) -> Tour:
    """The shortest tour found for a mission, checked against it."""
    if not isinstance(mission, Mission):
        raise InputError(f"mission must be a Mission, not {shown(mission)}")
    options = Options(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        algorithm=algorithm,
        solver=solver,
        samples_per_region=samples_per_region,
        sample_overlaps=sample_overlaps,
        refine=refine,
        margin=margin,
    )
    budget = Budget(options, cancel)
    problem = Problem(mission)
    solution = run_algorithm(problem, options, budget)
    nodesets = solution.nodesets
    if on_nodesets:
        ids = tuple(region.id for region in mission.regions)
        on_nodesets(Nodesets(problem.frame.metres(nodesets.poses), nodesets.memberships, ids))
    owners = [nodesets.memberships[pose][0] for pose in solution.chosen]
    tour = checked_tour(problem, route_through(problem, nodesets.poses[solution.chosen], owners))
    tour = replace(
        tour,
        algorithm=solution.algorithm,
        solver=solution.solver,
        initial_length=tour.length,
        approximation_factor=approximation_factor(problem, solution.algorithm, solution.solver),
        planning_time=budget.elapsed(),
    )
    if callback:
        callback(tour)
    return tour
