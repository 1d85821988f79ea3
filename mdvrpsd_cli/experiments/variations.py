"""A config's quick and demo forms. Each has its own name, so it never replaces the real tables."""

from ..catalog.benchmarks import benchmark_named
from .config import Config, Generated, InstanceSpec

QUICK_SEEDS = 2
QUICK_ITERATIONS = 2_000
QUICK_GENERATIONS = 20  # with fewer, AMAVNS may not fit the tight fleets of SCA8
QUICK_SCENARIOS = 1_000
QUICK_BOUND_SECONDS = 0.5


def quick(config: Config) -> Config:
    algorithms = [
        spec.model_copy(
            update={
                "time_limit": None,
                "iterations": QUICK_GENERATIONS if spec.algorithm == "amavns" else QUICK_ITERATIONS,
            }
        )
        for spec in config.algorithms
    ]
    return config.model_copy(
        update={
            "name": f"{config.name}-quick",
            "description": "A quick run with few seeds and tiny budgets: it tests the set-up, and proves nothing.",
            "seeds": config.seeds[:QUICK_SEEDS],
            "algorithms": algorithms,
            "bound": config.bound and min(config.bound, QUICK_BOUND_SECONDS),
            "evaluate": config.evaluate and config.evaluate.model_copy(update={"scenarios": QUICK_SCENARIOS}),
        }
    )


def demo(config: Config) -> Config:
    return config.model_copy(
        update={
            "name": f"{config.name}-demo",
            "title": f"{config.title or config.name} (demo on generated instances)",
            "description": "Generated instances replace the benchmarks, so nothing here compares with the paper.",
            "instances": [_stand_in(spec, number) for number, spec in enumerate(config.instances, 1)],
            "quoted": [],
        }
    )


def _stand_in(spec: InstanceSpec, number: int) -> InstanceSpec:
    benchmark = benchmark_named(spec.file or "")
    if benchmark is None:
        return spec
    layout = "concentrated" if benchmark.name.startswith("CON") else "scattered"
    shape = {
        "cordeau": Generated(seed=number, depots=4, pickup="none", max_delivery=30, capacity=80),
        "dethloff": Generated(seed=number, depots=1, pickup="known", layout=layout, stops_per_route=6),
        "poisson": Generated(seed=number, depots=1, pickup="random", customers=30),
    }.get(
        benchmark.collection,
        Generated(seed=number, depots=1, pickup="random" if benchmark.collection == "restocking" else "none"),
    )
    return InstanceSpec(generate=shape, derive=spec.derive, label=f"generated-{number}", plot=spec.plot)
