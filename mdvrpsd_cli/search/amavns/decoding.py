"""Encoding and decoding (section 2.1): a permutation of the customers becomes routes, and then gets depots."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled.decorators import Record, entry, fields, inlined, kernel, record
from ...compiled.problem import BALANCED, HOME, Problem, base_at, distance, planned_pickup, room_needed

Chromosome = NDArray[np.uint32]

VEHICLE = fields(first="u4", last="u4", size="i8", start="u4", end="u4", inner="f8", load="f8", slack="f8")
STATUS = fields(
    vehicles="i8",
    violations="i8",
    penalty="f8",
    # The local search's, kept here so that it can pause:
    random_state="u8",
    individual="i8",
    cycles="i8",
    genes_decoded="i8",
    literal="?",
    least_cost="f8",  # of the present individual, in this search
)


class Decoder(NamedTuple):
    """`vehicles` holds the last decoding: the paper's Veh_K, Veh_K_sta and Veh_K_end."""

    status: Record
    vehicles: NDArray[Any]
    counts: NDArray[np.int64]  # by depot
    neighbour: Chromosome


def new_decoder(problem: Problem, seed: int) -> Decoder:
    customers = int(problem.facts.customers)
    # An excess route costs as much as serving everyone separately, so any feasible plan is fitter.
    penalty = problem.places["depot_trip"].sum() + 1
    return Decoder(
        record(STATUS, penalty=penalty, random_state=seed),
        np.zeros(customers, VEHICLE),
        np.zeros(len(problem.places), np.int64),
        np.zeros(customers, np.uint32),
    )


@entry
def evaluate(problem: Problem, decoder: Decoder, population: NDArray[np.uint32], costs: NDArray[np.float64]) -> None:
    for individual in range(len(population)):
        costs[individual] = decode(problem, decoder, population[individual], math.inf)


@kernel
def decode(problem: Problem, decoder: Decoder, chromosome: Chromosome, useless_above: float) -> float:
    """The distance plus penalties; or infinity, as soon as it is clear that this exceeds `useless_above`."""
    if _assign_vehicles(problem, decoder, chromosome) > useless_above:
        return math.inf
    status = decoder.status
    status.violations = _respect_fleets(problem, decoder)
    cost = status.penalty * _lightest_load(decoder) / problem.facts.capacity if status.violations else 0.0
    if problem.facts.rule == BALANCED:
        _balance(problem, decoder)
    for number in range(status.vehicles):
        vehicle = decoder.vehicles[number]
        legs = _depot_legs(problem, vehicle, vehicle.start, vehicle.end)
        status.violations += legs > vehicle.slack
        cost += vehicle.inner + legs
    return cost + status.penalty * status.violations


@inlined
def _lightest_load(decoder: Decoder) -> float:
    """With too many routes, a plan is nearer to losing one the less its emptiest vehicle carries."""
    least = math.inf
    for number in range(decoder.status.vehicles):
        least = min(least, decoder.vehicles[number].load)
    return least


@inlined
def _assign_vehicles(problem: Problem, decoder: Decoder, chromosome: Chromosome) -> float:
    """Phase one: a new vehicle whenever the next customer does not fit. Returns the cost with nearest depots."""
    facts = problem.facts
    count, cost, position = 0, 0.0, 0
    while position < len(chromosome):
        vehicle = decoder.vehicles[count]
        first = last = chromosome[position]
        place = problem.places[first]
        collected, variance, service, inner, size = place.pickup, place.variance, place.service, 0.0, 1
        load = peak = max(place.delivery, room_needed(problem, planned_pickup(problem, collected, variance)))
        while position + size < len(chromosome):
            customer = chromosome[position + size]
            place, leg = problem.places[customer], distance(problem, last, customer)
            collected, variance = collected + place.pickup, variance + place.variance
            peak = max(peak + place.delivery, room_needed(problem, planned_pickup(problem, collected, variance)))
            if peak > facts.capacity:
                break
            if facts.max_duration < math.inf:
                legs = _nearest_depots(problem, first, customer)[2]
                if inner + leg + service + place.service + legs > facts.max_duration:
                    break
            last, inner, service, size, load = customer, inner + leg, service + place.service, size + 1, peak
        vehicle.first, vehicle.last, vehicle.size, vehicle.inner = first, last, size, inner
        vehicle.load = load
        vehicle.slack = facts.max_duration - inner - service
        vehicle.start, vehicle.end, legs = _nearest_depots(problem, first, last)
        count, cost, position = count + 1, cost + inner + legs, position + size
    decoder.status.vehicles = count
    return cost


@inlined
def _nearest_depots(problem: Problem, first: int, last: int) -> tuple[int, int, float]:
    """Phase two: the depots nearest the first and last customers (one for both under `home`), and the two legs."""
    start = end = 0
    outward = back = both = math.inf
    for depot in range(problem.facts.customers, len(problem.places)):
        to_first, from_last = distance(problem, depot, first), distance(problem, last, depot)
        if problem.facts.rule == HOME:
            if to_first + from_last < both:
                start, end, both = depot, depot, to_first + from_last
            continue
        if to_first < outward:
            start, outward = depot, to_first
        if from_last < back:
            end, back = depot, from_last
    return start, end, min(both, outward + back)


@inlined
def _depot_legs(problem: Problem, vehicle: Record, start: int, end: int) -> float:
    return distance(problem, start, vehicle.first) + distance(problem, vehicle.last, end)


@inlined
def _change(problem: Problem, decoder: Decoder, vehicle: Record, start: int, end: int) -> float:
    legs = _depot_legs(problem, vehicle, start, end)
    overrun = decoder.status.penalty if legs > vehicle.slack else 0.0
    return legs + overrun - _depot_legs(problem, vehicle, vehicle.start, vehicle.end)


@kernel
def _respect_fleets(problem: Problem, decoder: Decoder) -> int:
    """Move starts from depots over their fleet, cheapest first. Returns the routes that no depot can take."""
    depots, sent = range(problem.facts.customers, len(problem.places)), decoder.counts
    for depot in depots:
        sent[depot] = -base_at(problem, depot).fleet
    excess = 0
    for number in range(decoder.status.vehicles):
        sent[decoder.vehicles[number].start] += 1
        excess += sent[decoder.vehicles[number].start] > 0
    while excess > 0:
        least, chosen, target = math.inf, -1, -1
        for number in range(decoder.status.vehicles):
            vehicle = decoder.vehicles[number]
            for depot in depots:
                if sent[vehicle.start] > 0 and sent[depot] < 0:
                    end = depot if problem.facts.rule == HOME else vehicle.end
                    cost = _change(problem, decoder, vehicle, depot, end)
                    if cost < least:
                        least, chosen, target = cost, number, depot
        if chosen < 0:
            break
        vehicle = decoder.vehicles[chosen]
        sent[vehicle.start] -= 1
        sent[target] += 1
        vehicle.start, vehicle.end = target, target if problem.facts.rule == HOME else vehicle.end
        excess -= 1
    return excess


@kernel
def _balance(problem: Problem, decoder: Decoder) -> None:
    """While a depot gets back more than it sends, redirect the cheapest of its arrivals to one that gets too few."""
    depots, surplus = range(problem.facts.customers, len(problem.places)), decoder.counts
    for depot in depots:
        surplus[depot] = 0
    for number in range(decoder.status.vehicles):
        surplus[decoder.vehicles[number].end] += 1
        surplus[decoder.vehicles[number].start] -= 1
    while True:
        least, chosen, target = math.inf, -1, -1
        for number in range(decoder.status.vehicles):
            vehicle = decoder.vehicles[number]
            for depot in depots:
                if surplus[vehicle.end] > 0 and surplus[depot] < 0:
                    cost = _change(problem, decoder, vehicle, vehicle.start, depot)
                    if cost < least:
                        least, chosen, target = cost, number, depot
        if chosen < 0:
            return
        surplus[decoder.vehicles[chosen].end] -= 1
        surplus[target] += 1
        decoder.vehicles[chosen].end = target
