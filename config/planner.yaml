# Every parameter of dtspn_planner, at its default.
/**:
  ros__parameters:
    # Tightest turn (m)
    turning_radius: 40.0
    # Return to the start; otherwise end at the last region
    closed: true
    # How far inside each region the path reaches (m)
    margin: 0.0
    # Time for one plan (s)
    time_limit: 1.0
    # Limit on refinement; 0 is none
    iterations: 0
    # Seed of the samples and the search
    seed: 0
    # Threads; 0 is the cores available, at most 4
    threads: 0
    # The paper's algorithm: auto, disjoint, overlapping, rcm
    algorithm: "auto"
    # The solver of its ATSP or GTSP: auto, lkh, builtin, exact, frieze
    solver: "auto"
    # Boundary samples of Algorithm 2 and RCM
    samples_per_region: 10
    # Also sample inside each overlap
    sample_overlaps: false
    # Refine the paper's result
    refine: true
    # A file of regions to load; empty is none
    regions_file: ""
    # The frame of all input and output: x east, y north
    frame_id: "map"
    # z of the path and the markers (m)
    altitude: 100.0
    # Greatest distance between poses of the path (m)
    path_spacing: 2.0
