"""The search. Many guesses race, the worse half dropping out after each heat, and CMA-ES finishes the winner."""

import random
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from cmaes import CMA

from picoreed_tools.match.judge import Judge
from picoreed_tools.match.space import Space


class Entrant(NamedTuple):
    score: float  # lower is better
    patch: bytes


class Search:
    def __init__(self, space: Space, seed: int = 0) -> None:
        self.space = space
        self._chance = random.Random(seed)

    def outline(self, judge: Judge, tries: int) -> bytes:
        """The plain voice with the best envelope, from which guesses start."""
        plain = Search(self.space.of_envelopes(), self._chance.getrandbits(32))
        return plain.climb(judge, plain.space.plain(), tries, 0).patch

    def guesses(self, outline: bytes, count: int) -> list[bytes]:
        return [self.space.guess(self._chance, outline) for _ in range(count)]

    def heat(self, judge: Judge, patches: Iterable[bytes], tries: int, going_on: int, boldness: float) -> list[bytes]:
        """Each has so many tries at improving. Returns the best first."""
        ranked = sorted(self.climb(judge, patch, tries, boldness) for patch in patches)
        return [entrant.patch for entrant in ranked[:going_on]]

    def climb(self, judge: Judge, patch: bytes, tries: int, boldness: float) -> Entrant:
        """A change that does no harm is kept too, which lets a voice cross flat ground."""
        best, tried = Entrant(judge(patch), patch), {patch}
        for _ in range(tries):
            varied = self.space.vary(self._chance, best.patch, boldness)
            if varied not in tried:
                tried.add(varied)
                if (result := judge(varied, best.patch)) <= best.score:
                    best = Entrant(result, varied)
        return best

    def refine(self, judge: Judge, patch: bytes, tries: int) -> Entrant:
        """Turn all the knobs at once, which finds what no one of them does alone."""
        knobs = {index: knob for index, knob in self.space.knobs_of(patch).items() if knob.low < knob.high}
        places = list(knobs)
        low, high, stride = np.transpose(list(knobs.values()))
        values = np.frombuffer(patch, np.uint8).copy()
        optimiser = CMA(values[places] / stride, 0.5, seed=self._chance.getrandbits(31))
        best = Entrant(judge(patch), patch)
        for _ in range(tries // optimiser.population_size):
            generation = []
            for _ in range(optimiser.population_size):
                point = optimiser.ask()
                inside = np.clip(point * stride, low, high)
                values[places] = np.round(inside)
                entrant = Entrant(judge(values.tobytes()), values.tobytes())
                best = min(best, entrant)
                generation.append((point, entrant.score + 0.01 * float(np.square(point - inside / stride).sum())))
            optimiser.tell(generation)
        return best
