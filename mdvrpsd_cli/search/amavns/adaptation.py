"""The two adaptive mechanisms (section 2.6): how hard to search, and how much worse a neighbour may be."""

from dataclasses import dataclass

from .parameters import Parameters


@dataclass
class Adaptation:
    parameters: Parameters
    generation: int = 1
    stalled: int = 0  # generations without a new best

    @property
    def tries(self) -> int:
        return self.parameters.initial_sn + (self.stalled if self.parameters.adaptive_search else 0)

    @property
    def threshold(self) -> float:
        active = self.parameters.adaptive_acceptance and self.generation > self.parameters.min_gen
        return 1 + self.stalled / self.generation if active else 1.0

    @property
    def finished(self) -> bool:
        return self.stalled >= self.parameters.stop_num or self.generation > self.parameters.max_gen

    def advance(self, new_best: bool) -> None:
        self.generation += 1
        self.stalled = 0 if new_best else self.stalled + 1
