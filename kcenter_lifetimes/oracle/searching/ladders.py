"""Which planted stream comes next: each size climbs a ladder, and mixed draws fill in between."""

import math
import random
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, replace

from kcenter_lifetimes.oracle.cases.limits import Limits
from kcenter_lifetimes.oracle.cases.schedules import ORDERS, PILES, Crowd, Order, Recipe
from kcenter_lifetimes.oracle.cases.traits import METRICS

NORMS = ("euclidean", "manhattan", "chebyshev")
FIRST_RUNG = 4
ROUNDS = 6
"""After its top, a ladder goes on so often with a second size that is large too."""
PAIRED = 0.75
"""The product of two such sizes is this power of the product of what their ladders reached."""
MIXED_SHARE = 4
"""Mixed draws get the time of so many ladders."""
SHAPES = ((0, 0), (6, 0), (0, 7), (8, 0), (0, 10), (10, 0), (0, 12), (11, 0))
"""Of touching streams: k and the size of a heap, as powers of two."""
SLICE = 0.2
"""The seconds that a touching stream should take, and as much again for each 512 centers."""
SPOTS = {"line": 600, "matrix": 300, "haversine": 16}
"""The most places of a crowd, where more could not be shown to keep the promise on rounding."""


def on_log_scale(rng: random.Random, most: float) -> int:
    """From 1 to `most`. Half of the draws lie at a power of two, or just past it."""
    size = max(1, most) ** rng.random()
    if rng.random() < 0.5:
        size = 2 ** round(math.log2(size)) + rng.choice((0, 1, 1, 2))
    return max(1, int(min(size, most)))


def _crowded(
    orders: Sequence[Order],
    spots: Callable[[int, int], int] = lambda n, k: 1,
) -> Callable[[int, int, random.Random], Recipe]:
    def recipe(n: int, k: int, rng: random.Random) -> Recipe:
        order = rng.choice(orders)
        crowd = Crowd(2 * n + n // 16 if order in ("sliding", "waves") else n, order, spots(n, k))
        return Recipe(k, 16 + n // 64, (crowd,), queries=0 if order == "together" else 24)

    return recipe


def _unclustered(n: int, k: int, rng: random.Random) -> Recipe:
    """No visitor leaves early, since the crowd would get its center."""
    return Recipe(k, 0, (Crowd(n, rng.choice(PILES), waits=True),), queries=24, tied=True)


def _handover(n: int, k: int, rng: random.Random) -> Recipe:
    """A center may leave before its many members only while even more points are unclustered."""
    crowds = Crowd(n, "first out", led=True), Crowd(n + 9, rng.choice(PILES), waits=True)
    return Recipe(k, 0, crowds, queries=24)


def _orphans(n: int, k: int, rng: random.Random) -> Recipe:
    """Each point that stays comes to one that is about to leave."""
    return Recipe(k, 16, (Crowd(2 * n, rng.choice(PILES), paired=True),), queries=8)


def _many_centers(n: int, k: int, rng: random.Random) -> Recipe:
    """One cluster outgrows all others together, some have a few points, and some are too many."""
    crowds = (
        Crowd(2 * n, "first out", led=True),
        Crowd(n // 2, "shuffled", sites=n // 4),
        Crowd(n // 4, "shuffled", sites=n // 4, waits=True),
    )
    return Recipe(n, n // 4, crowds, queries=3)


def _churn(n: int, k: int, rng: random.Random) -> Recipe:
    return Recipe(k, 16, (Crowd(n, "brief"), Crowd(n // 8, "brief", 3)), queries=2 * n)


def _few_axes(metric: str) -> Callable[[int, int, random.Random], Recipe]:
    """Only the last axis and a few others matter, which even a slow program has time for."""
    return lambda n, k, _: Recipe(3, 18, _FEW, 99, 16, dimension=n, metric=metric)


_FEW = (Crowd(2, "last out", 2, stays=True),)
"""These draw a center that a program has to spare, so it does not name a lost point by luck."""

AIMS: dict[str, tuple[int, Callable[[int, int, random.Random], Recipe]]] = {
    "arrivals": (18, lambda n, k, _: Recipe(k + 2, n)),
    "queries": (16, lambda n, k, _: Recipe(k + 2, n, queries=2 * n)),
    "cluster": (17, _crowded(PILES)),
    "unclustered": (17, _unclustered),
    "handover": (16, _handover),
    "orphans": (16, _orphans),
    "places": (17, _crowded(PILES, lambda n, k: n)),
    "expiries": (17, _crowded(("together",))),
    "turnover": (17, _crowded(("sliding",))),
    "regrowth": (16, _crowded(("waves",))),
    "churn": (16, _churn),
    "busy": (15, lambda n, k, rng: Recipe(k, n, (Crowd(n, rng.choice(PILES), 3),), 4 * n)),
    "k": (11, _many_centers),
    "dimensions": (12, lambda n, k, _: Recipe(3, n + 2, _FEW, 2 * n + 99, n, dimension=n)),
    "jump": (11, lambda n, k, _: Recipe(k, 30, _FEW, 40, jump=n)),
    **{metric: (12, _few_axes(metric)) for metric in NORMS},
    "haversine": (6, lambda n, k, _: Recipe(n, n, queries=n, metric="haversine")),
    "matrix": (10, lambda n, k, _: Recipe(3, n, _FEW, 2 * n + 99, n, metric="matrix")),
}
"""The top of each ladder as a power of two, and the recipe for a size and a small k. A ladder with
the name of a metric is for that metric."""


def work(recipe: Recipe) -> float:
    """A rough measure of what the stream costs a usual program."""
    k, active = recipe.k, sum(crowd.size for crowd in recipe.crowds)
    guesses = 8 + recipe.jump + max((math.log2(c.spots) for c in recipe.crowds), default=0)
    distance = 1 + recipe.dimension / 8
    update = 200 + 8 * recipe.dimension + guesses * (8 + k) + k * distance
    query = 200 + k * (40 + guesses + (k + active / 30) * distance)
    return recipe.arrivals * update + min(recipe.queries + 20, 2 * recipe.arrivals) * query


@dataclass
class Ladder:
    name: str
    top: int
    rung: int = FIRST_RUNG
    reached: int = 0
    spent: float = 0
    expected: float = 0
    """The seconds that the next rung may take."""
    misses: float = 0
    rounds: int = 0
    """Passed since it got to its top."""

    @property
    def open(self) -> bool:
        return self.rounds <= ROUNDS and self.misses < 2


class Ladders:
    """`next` proposes a stream, and `passed` or `missed` says what came of it."""

    def __init__(self, seed: int, seconds: float, limits: Limits, higher: int = 0) -> None:
        self._rng, self._seconds, self._limits = random.Random(f"ladders {seed}"), seconds, limits
        self._ladders = {name: Ladder(name, top + higher) for name, (top, _) in AIMS.items()}
        self._mixed = self._last = Ladder("mixed", 1)
        self._work, self._pace = 0.0, 1e6
        """Of the last stream, and for each second."""

    def _most(self, *names: str) -> int:
        return 2 ** max(FIRST_RUNG, *(self._ladders[name].reached for name in names)) + 2  # type: ignore[no-any-return]

    def _drawn(self, scale: float) -> Recipe:
        """Each size is drawn by itself, up to a power of what its ladder has reached."""
        rng = self._rng

        def size(chance: float, *names: str) -> int:
            most = self._most(*names) ** scale
            return on_log_scale(rng, most) if rng.random() < chance else 0

        k = max(size(0.4, "k"), rng.choice((1, 2, 2, 3, 3, 4, 5, 6)))
        crowds = []
        for _ in range(min(rng.choice((0, 1, 1, 1, 2, 2, 3)), k)):
            n = size(1, "cluster", "turnover")
            spots = rng.choice((1, 1, k + 1, on_log_scale(rng, n), n))
            sites = on_log_scale(rng, k // 4) if spots < 9 else 1
            habit = rng.choice(("waits", "led", "paired", None, None, None))
            crowd = Crowd(n, rng.choice(ORDERS), spots, sites, waits=habit == "waits")
            crowds.append(crowd._replace(led=habit == "led", paired=habit == "paired"))
        dimension = size(0.25, "dimensions", *NORMS) or rng.choice((1, 2, 2, 2, 3))
        sites = max(2, size(0.3, "matrix"), rng.choice((dimension, min(dimension, 16))))
        visitors = max(size(0.85, "arrivals"), rng.choice((0, sites)))
        queries = rng.choice((0, size(1, "queries"), self._most("queries")))
        jump = size(0.25, "jump") if k <= 64 else 0
        recipe = Recipe(k, visitors, tuple(crowds), queries, sites, dimension, jump)
        return replace(recipe, varied=True, relabelled=rng.random() < 0.6, tied=rng.random() < 0.3)

    def _mixed_recipe(self, remaining: float) -> Recipe:
        seconds = min(remaining / 2, self._seconds / 20) * 50 ** -self._rng.random()
        for tried in range(40):
            recipe = self._drawn(0.9 ** max(0, tried - 10))
            if work(recipe) <= seconds * self._pace:
                break
        return recipe

    def _fitted(self, recipe: Recipe, left_out: Set[str], metrics: Sequence[str]) -> Recipe:
        """Within the limits, and as near to them as it can be."""
        limits, metric = self._limits, recipe.metric
        if recipe.varied:
            metric = self._rng.choice(metrics)
        elif metric not in metrics:
            metric = metrics[0]
        most = min(limits.dimensions, 2 if "high-dimension" in left_out else math.inf)
        dimension = max(int(min(recipe.dimension, most)), 1 + ("one-dimension" in left_out))
        dimension = 2 if metric in ("matrix", "haversine") else dimension
        k = int(
            min(
                recipe.k,
                limits.k,
                8 if "large-k" in left_out else math.inf,
                max(1, limits.points / 2),
            )
        )
        jump = min(recipe.jump, 100 if "many-guesses" in left_out else recipe.jump)
        spots = SPOTS.get("line" if dimension == 1 else metric, 2**30)
        crowds = tuple(
            c._replace(sites=min(c.sites, k), spots=min(c.spots, spots)) for c in recipe.crowds[:k]
        )
        if metric == "haversine":
            k, jump, recipe = min(k, 100), 0, replace(recipe, sites=min(recipe.sites, 100))
        recipe = replace(recipe, k=k, dimension=dimension, metric=metric, jump=jump, crowds=crowds)
        points = min(limits.points, 600 if "long" in left_out else math.inf)
        if (part := points / max(1, recipe.visitors + sum(c.size for c in crowds))) < 1:
            crowds = tuple(c._replace(size=math.ceil(c.size * part)) for c in crowds)
            recipe = replace(recipe, visitors=math.ceil(recipe.visitors * part), crowds=crowds)
        return recipe

    def _aimed(self, ladder: Ladder, rung: int, k: int = 0) -> Recipe:
        exact = ladder.name in ("k", "dimensions", "haversine", *NORMS)
        size = 2**rung + (1 if exact else self._rng.randint(9, 16))
        recipe = AIMS[ladder.name][1](size, k or self._rng.randint(3, 4), self._rng)
        return replace(recipe, k=max(k, recipe.k))

    def _paired(self, ladder: Ladder) -> Recipe:
        """First with a large k. Some rounds draw the top again, in another order of leaving."""
        rng, first = self._rng, ladder.rounds == 1
        other = "k" if first else rng.choice(("k", "dimensions", "jump", ladder.name))
        # A storm of many places among many guesses is hardly ever fair.
        if ladder.name in (other, "matrix") or {ladder.name, other} == {"k", "jump"}:
            return self._aimed(ladder, ladder.reached)
        most = self._ladders[other].reached
        both = PAIRED * (ladder.reached + most)
        power = min(most, round(both / 3 if first else both * rng.uniform(0.25, 0.5)))
        rung, size = min(ladder.reached, int(both) - power), 2**power + 2
        recipe = self._aimed(ladder, rung, size * (other == "k"))
        if other == "dimensions":
            return replace(recipe, dimension=size, sites=max(16, recipe.sites))
        return replace(recipe, jump=max(recipe.jump, size * (other == "jump")))

    def next(
        self, remaining: float, left_out: Set[str], metrics: Sequence[str]
    ) -> tuple[str, Recipe]:
        """The ladder that has had the least time goes on."""
        rng = self._rng
        ladders = [
            ladder
            for ladder in self._ladders.values()
            if ladder.open and ladder.expected < remaining
            if ladder.name not in METRICS or ladder.name in metrics
        ]
        ladder = min(
            ladders, key=lambda it: (max(1, it.rounds), it.spent + it.expected), default=self._mixed
        )
        if self._mixed.spent < MIXED_SHARE * ladder.spent or ladder is self._mixed:
            ladder, recipe = self._mixed, self._mixed_recipe(remaining)
        else:
            recipe = self._paired(ladder) if ladder.rounds else self._aimed(ladder, ladder.rung)
            # Other ids may hide what goes by their count, so the top is first met without them.
            plain = ladder.rung == ladder.top and not ladder.rounds
            recipe = replace(recipe, relabelled=not plain and rng.random() < 0.5)
        recipe = self._fitted(recipe, left_out, metrics)
        self._last, self._work = ladder, work(recipe)
        return ladder.name, recipe

    @property
    def allowance(self) -> float:
        """The seconds that the stream just proposed may take."""
        return self._seconds / (8 if self._last is self._mixed else 4)

    def passed(self, seconds: float, hungry: bool = False) -> None:
        """A ladder takes shorter steps as time gets short, and none after a `hungry` run."""
        ladder = self._last
        ladder.spent += seconds
        if ladder is self._mixed:
            self._pace *= (self._work / max(seconds, 1e-4) / self._pace) ** 0.2
            return
        power = 2 if ladder.name in ("k", "dimensions", "matrix") else 1.2
        step = next((s for s in (3, 2) if seconds * 3 ** (power * s) < self.allowance), 1)
        step = rest if (rest := ladder.top - ladder.rung) <= step + (step == 3) else step
        if seconds * 2 ** (power * step) > self.allowance:
            ladder.top, step = ladder.rung, 0
        ladder.reached, ladder.rung = ladder.rung, ladder.rung + step
        ladder.rounds += step == 0
        ladder.expected = seconds * 2 ** (power * step) if step else 0
        ladder.misses += 2 * hungry

    def missed(self, seconds: float, slow: bool) -> None:
        """It was declined, could not be made, or was too `slow`. Another draw may do better."""
        ladder = self._last
        ladder.spent += seconds
        if ladder is self._mixed:
            self._pace /= 2 if slow else 1
        else:
            ladder.rung = min(ladder.top, max(ladder.reached + 1, FIRST_RUNG, ladder.rung - 1))
            ladder.misses += 1 if slow else 0.4


class Touching(Ladders):
    """Streams whose clusters touch. Each shows a bug only by luck, so many share the time.

    Each shape has a ladder, whose rung is the number of turns that fit in a slice of the time.
    """

    def __init__(self, seed: int, seconds: float, limits: Limits) -> None:
        super().__init__(seed, seconds, limits)
        self._shapes = {shape: Ladder("touching", 15, FIRST_RUNG + 1) for shape in SHAPES}

    def next(
        self, remaining: float, left_out: Set[str], metrics: Sequence[str]
    ) -> tuple[str, Recipe]:
        """A shape comes up only while all smaller ones have time for more than the fewest turns."""
        rng = self._rng
        stuck = [shape for shape, it in self._shapes.items() if it.rung <= FIRST_RUNG + 1]
        k, heap = min(
            (s for s in SHAPES if not any(t != s and t[0] <= s[0] and t[1] <= s[1] for t in stuck)),
            key=lambda shape: self._shapes[shape].spent,
        )
        self._last, crowds = self._shapes[k, heap], (Crowd(2**heap + 8, "together"),) * (heap > 0)
        self._slice = min(SLICE, self._seconds / 40) * (1 + 2**k / 512)
        recipe = Recipe(
            2**k + (80 if k else rng.randint(1, 16 if heap else 80)), 2**self._last.rung
        )
        recipe = replace(recipe, crowds=crowds, metric=rng.choice(NORMS), touching=True)
        return "touching", self._fitted(recipe, left_out, metrics)

    def passed(self, seconds: float, hungry: bool = False) -> None:
        ladder, share = self._last, self._slice / max(seconds, 1e-4)
        ladder.spent += seconds
        step = min(3, round(math.log2(share)))
        ladder.rung = max(FIRST_RUNG + 1, min(ladder.top, ladder.rung + step))

    def missed(self, seconds: float, slow: bool) -> None:
        self._last.spent += seconds
        self._last.rung = max(FIRST_RUNG + 1, self._last.rung - 2 * slow)
