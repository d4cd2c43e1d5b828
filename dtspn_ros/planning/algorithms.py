"""Algorithms 1 and 2 of Isaacs, Klein and Hespanha, and Obermeyer's RCM."""

from dataclasses import dataclass

import numpy as np

from dtspn_ros.errors import OptionError
from dtspn_ros.model.values import Floats
from dtspn_ros.planning import sampling
from dtspn_ros.planning.budget import Budget
from dtspn_ros.planning.gtsp import Gtsp, Memberships
from dtspn_ros.planning.options import Options
from dtspn_ros.planning.problem import Problem
from dtspn_ros.planning.solvers.selection import solve

# Past this many memberships in all, a pose joins only some of the regions that hold it.
_MAX_MEMBERSHIPS = 1_000_000


@dataclass(frozen=True)
class Nodesets:
    """Sampled poses, and the regions that each one serves, as indices into `region_ids`."""

    poses: Floats
    memberships: Memberships
    region_ids: tuple[str, ...] = ()


@dataclass(frozen=True)
class Solution:
    """`chosen` indexes the poses of `nodesets` in flying order."""

    algorithm: str
    solver: str
    nodesets: Nodesets
    chosen: list[int]


def run_algorithm(problem: Problem, options: Options, budget: Budget) -> Solution:
    algorithm = options.algorithm
    if algorithm == "auto":
        algorithm = "disjoint" if problem.disjoint else "overlapping"
    if options.solver == "frieze" and algorithm != "disjoint":
        raise OptionError(f"solver frieze works only with algorithm disjoint, not {algorithm}")
    order = problem.first_order(5, budget.share(0.05), options.seed)
    if algorithm == "disjoint":
        nodesets = algorithm_1_nodesets(problem, order)
    elif algorithm == "overlapping":
        nodesets = algorithm_2_nodesets(problem, options)
    else:
        nodesets = rcm_nodesets(problem, options)

    # As with any other pose, only Algorithm 2 lets the start serve the regions that hold it.
    served = problem.regions_at_ends() if algorithm == "overlapping" else set()
    gtsp, kept = _pose_gtsp(problem, nodesets, [i for i in order if i not in served])
    route, solver = solve(gtsp, options, budget)
    return Solution(algorithm, solver, nodesets, [kept[pose] for pose in route])


def algorithm_1_nodesets(problem: Problem, order: list[int]) -> Nodesets:
    """One pose in each region, which makes an ATSP."""
    return Nodesets(sampling.one_pose_each(problem, order), [[i] for i in range(problem.size)])


def rcm_nodesets(problem: Problem, options: Options) -> Nodesets:
    """Boundary samples, each serving only the region it was drawn from."""
    per_region = options.samples_per_region
    poses = sampling.boundary_poses(problem.outlines, per_region, options.seed)
    return Nodesets(poses, [[i // per_region] for i in range(len(poses))])


def algorithm_2_nodesets(problem: Problem, options: Options) -> Nodesets:
    """The same samples, each serving every region that it lies in."""
    drawn = rcm_nodesets(problem, options)
    poses = drawn.poses
    if options.sample_overlaps:
        poses = np.vstack([poses, sampling.overlap_poses(problem)])
    most = max(_MAX_MEMBERSHIPS // max(len(poses), 1), 2)
    memberships = problem.shapes.containing(poses[:, :2], 1e-9, most)
    # A boundary sample is in its own region even if rounding says otherwise.
    for holders, (own,) in zip(memberships, drawn.memberships, strict=False):
        if own not in holders:
            holders.append(own)
    return Nodesets(poses, memberships)


def _pose_gtsp(problem: Problem, nodesets: Nodesets, order: list[int]) -> tuple[Gtsp, list[int]]:
    """The GTSP over the regions in `order`, and which samples its poses are."""
    number = {region: index for index, region in enumerate(order)}
    renumbered = [[number[i] for i in regions if i in number] for regions in nodesets.memberships]
    kept = [pose for pose, regions in enumerate(renumbered) if regions]
    memberships = [renumbered[pose] for pose in kept]
    return Gtsp(nodesets.poses[kept], memberships, len(order), problem.ends), kept
