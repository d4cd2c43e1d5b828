"""The node's current regions. A refused update leaves them as they were."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from dtspn_ros.model.mission import checked_regions
from dtspn_ros.model.region import Region
from dtspn_ros.model.values import check_size


def named_by_geometry(region: Region) -> Region:
    """The region with an id that is the same whichever vertex its outline begins on."""
    rings = [ring[(i := ring.index(min(ring))) :] + ring[:i] for ring in region.area.rings]
    # Adding zero turns -0.0 into 0.0.
    shape = [[(x + 0.0, y + 0.0) for x, y in ring] for ring in rings], region.radius
    return replace(region, id=f"region-{hashlib.sha256(repr(shape).encode()).hexdigest()[:12]}")


class RegionStore:
    def __init__(self) -> None:
        self.by_id: dict[str, Region] = {}
        self._vertices = 0

    def add(self, region: Region) -> bool:
        """Adds a region that is named by its geometry. False if it was already there."""
        if region.id in self.by_id:
            return False
        check_size(len(self.by_id) + 1, self._vertices + region.vertex_count)
        self.by_id[region.id] = region
        self._vertices += region.vertex_count
        return True

    def replace(self, regions: Sequence[Region]) -> set[str]:
        """Replaces the set, and returns the ids that came, went or changed shape."""
        old = self.by_id
        new = {region.id: region for region in checked_regions(regions, "regions")}
        self.by_id, self._vertices = new, sum(region.vertex_count for region in regions)
        return {key for key in old.keys() | new.keys() if old.get(key) != new.get(key)}
