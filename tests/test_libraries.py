"""Our use of those libraries whose other tests need a search. These compile nothing, so CI can afford them twice."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

import mdvrpsd_cli as m
from mdvrpsd_cli.bounds.columns import Columns
from mdvrpsd_cli.bounds.master import Master

from .builders import make, plan


def test_highs_solves_the_master_in_fractions_and_in_integers():
    # Any two of three customers cost 2, and one alone costs 1.5. Half of each pair serves them all for 3.
    instance = make([1, 1, 1], capacity=2)
    paths = [[3, 0, 1, 3], [3, 1, 2, 3], [3, 0, 2, 3], [3, 0, 3, -1], [3, 1, 3, -1], [3, 2, 3, -1]]
    master = Master(instance, instance.model, np.full(3, 100.0))
    master.add_columns(Columns(np.array(paths, np.int16), np.zeros(6, int), np.repeat([2, 1.5], 3)))
    assert master.solve(60)
    assert master.prices(master.duals).value == pytest.approx(3)
    assert master.solve_in_integers(100, 60, lambda: False).lower == pytest.approx(3.5)


def test_highs_can_be_interrupted():
    # Small programs are solved before HiGHS asks whether to stop.
    generator = np.random.default_rng(1)
    instance = make([1] * 25, capacity=4)
    paths = np.array([[25, *generator.permutation(25)[:4], 25] for _ in range(300)], np.int16)
    paths[:25] = [[25, customer, 25, -1, -1, -1] for customer in range(25)]
    master = Master(instance, instance.model, np.full(25, 100.0))
    master.add_columns(Columns(paths, np.zeros(300, int), generator.uniform(1, 2, 300)))
    questions = []

    def is_stopped():
        questions.append("stop?")
        return True

    assert master.solve_in_integers(100, 60, is_stopped).lower < 100
    assert questions


def test_a_plan_is_drawn_and_reported():
    instance = make([1, 1], capacity=2, points=[[3, 0], [3, 4], [0, 0]])
    triangle = plan("D0 A B D0")
    m.plot(instance, triangle, "plan.png")
    assert imread("plan.png").std() > 0
    m.write_report("plan.html", instance, triangle)
    assert "12.00" in Path("plan.html").read_text(encoding="utf-8")
