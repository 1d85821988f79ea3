"""A vehicle as a router sees it: a profile, and the sizes that can keep it off a street."""

from typing import Any, NamedTuple

import numpy as np

SIZE_UNITS = {"height": "m", "width": "m", "length": "m", "weight": "t"}
SIZES_OF_CARS = ("height", "width")  # Valhalla's costing for cars heeds no others.
HEAVIEST_VAN = 3.5  # tonnes; a heavier vehicle is what OpenStreetMap calls an hgv

# Valhalla takes an articulated lorry's value for any that is not sent, so one is sent that no street's limit is below.
NO_SIZE = 0.1
NO_AXLES = {"axle_load": NO_SIZE, "axle_count": 2}


class Vehicle(NamedTuple):
    """What decides which streets a vehicle may use, and how. Its `repr` is part of the names of cached matrices."""

    profile: str = "car"
    height: float | None = None  # metres
    weight: float | None = None  # tonnes
    length: float | None = None  # metres
    width: float | None = None  # metres
    driving_side: str | None = None  # left or right, in place of the map's own

    def __str__(self) -> str:
        adjectives = {"height": " high", "width": " wide", "length": " long", "weight": ""}
        sizes = [f"{size:g} {SIZE_UNITS[name]}{adjectives[name]}" for name, size in self.sizes.items()]
        return f"{self.profile} ({', '.join(sizes)})" if sizes else self.profile

    @property
    def sizes(self) -> dict[str, float]:
        """Return the sizes that are known, by name."""
        return {name: getattr(self, name) for name in SIZE_UNITS if getattr(self, name)}

    @property
    def is_lorry(self) -> bool:
        return self.profile == "truck" or (self.weight or 0) > HEAVIEST_VAN

    def costing(self) -> dict[str, Any]:
        """Return the `costing` and the `costing_options` of a request to Valhalla."""
        if self.profile == "bicycle":
            return {"costing": "bicycle", "costing_options": {"bicycle": {}}}

        sizes = {name: _as_valhalla_stores(self.sizes.get(name, NO_SIZE)) for name in SIZE_UNITS}
        if self.profile == "car" and not (self.weight or self.length):
            return {"costing": "auto", "costing_options": {"auto": {name: sizes[name] for name in SIZES_OF_CARS}}}

        options = sizes | NO_AXLES
        if self.profile == "car":
            # On a server only the lorries' costing heeds its weight and length, but hgv=no must not bar it. A prepared
            # map has those limits as closed streets instead.
            options["hgv_no_access_penalty"] = 0
        return {"costing": "truck", "costing_options": {"truck": options}}


def _as_valhalla_stores(size: float) -> float:
    """Cut a size to hundredths as Valhalla cuts a limit, which makes 4.19 of 4.2, so that an equal size passes."""
    return int(np.float32(round(size, 2)) * np.float32(100)) / 100
