"""A vehicle as a router sees it: a profile, and the sizes that can keep it off a street."""

from typing import Any, NamedTuple


class Vehicle(NamedTuple):
    """What decides which streets a vehicle may use. Its `repr` is part of the names of cached matrices."""

    profile: str = "car"
    height: float | None = None  # metres
    weight: float | None = None  # tonnes

    def __str__(self) -> str:
        words = [self.profile]
        if self.height:
            words.append(f"{self.height:g} m")
        if self.weight:
            words.append(f"{self.weight:g} t")
        return ", ".join(words)

    def costing(self) -> dict[str, Any]:
        """Return the `costing` and the `costing_options` of a request to Valhalla."""
        costing = "auto" if self.profile == "car" else self.profile
        sizes = {"height": self.height, "weight": self.weight}
        known_sizes = {name: size for name, size in sizes.items() if size}
        return {"costing": costing, "costing_options": {costing: known_sizes}}
