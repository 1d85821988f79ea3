"""An instance while it is being read. Each step of reading fills in some of its fields, and the last step builds it."""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, fields
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.job.fleet import fleet_fields
from ..model.job.instance import Instance
from ..model.job.networks import Network, network_fields, with_least_legs
from ..model.options import Model
from .text.source import Source

# A check yields its warnings about an instance.
Check = Callable[[Instance], Iterable[str]]


class Draft(SimpleNamespace):
    """The fields of an Instance, which can still be changed and are not yet checked.

    Unlike an instance's, its `types` are always the whole fleet. It also has `checks`, which wait for the finished
    instance, and `builds`, which give the profile, height and weight that choose each vehicle type's streets.
    """

    # These properties need only the fields, so they work on a draft as they do on an instance.
    customer_count = vars(Instance)["customer_count"]
    customers = vars(Instance)["customers"]
    depots = vars(Instance)["depots"]
    depot_ids = vars(Instance)["depot_ids"]

    def __init__(self, **values: Any) -> None:
        defaults = {field.name: field.default for field in fields(Instance) if field.default is not MISSING}
        defaults |= {"model": Model(return_rule="home"), "checks": [], "builds": []}
        super().__init__(**(defaults | values))

    @classmethod
    def of(cls, instance: Instance) -> "Draft":
        """Return a draft from which a changed copy of this instance can be built."""
        values = {field.name: getattr(instance, field.name) for field in fields(Instance)}
        values["types"] = instance.vehicle_types
        return cls(**values)

    def doubt(self, source: Source, check: Check) -> None:
        """Have the check run on the finished instance. What it says will be warnings about this source."""
        self.checks.append((source, check))

    def _settle_networks(self, source: Source) -> None:
        """Let distances or times that were given after the types got their own matrices hold for every type."""
        if not self.networks:
            return
        if any(vehicle_type.network is None for vehicle_type in self.types):
            raise InputError(
                f"{source.path}: its matrices are those of its own fleet's types, so it takes no other fleet without "
                "--roads or --router"
            )
        implied = with_least_legs(self.networks)
        networks = [self.networks[vehicle_type.network] for vehicle_type in self.types]
        if not np.array_equal(implied["distances"].matrix, self.distances.matrix):
            networks = [Network(self.distances, self.durations)] * len(networks)
        elif not np.array_equal(implied["durations"], self.durations):
            retimed = {network: Network(network.distances, self.durations) for network in self.networks}
            networks = [retimed[network] for network in networks]
        else:
            return
        vars(self).update(network_fields(self.types, networks))

    def finished(self, source: Source) -> Instance:
        """Build the instance, run the checks on it, and give it all the notes of this reading."""
        self._settle_networks(source)
        values = vars(self) | fleet_fields(self.types)
        del values["checks"], values["builds"]
        # A table that was read now takes the place of any that an earlier reading had under its name.
        read_now = {column.table for column in source.columns}
        values["columns"] = (*(column for column in self.columns if column.table not in read_now), *source.columns)
        instance = Instance(**values)

        for checked_source, check in self.checks:
            for message in check(instance):
                checked_source.warn(message)
        # The instance is frozen, but its notes are complete only after it has been checked.
        vars(instance)["notes"] = tuple(source.notes)
        return instance
