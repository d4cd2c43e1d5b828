"""From a mission to a tour. Inside this package the unit of length is the turning radius."""
