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
ROUNDS = 4
"""Time allowing, a ladder's top is drawn so often, since its order of leaving is left to chance."""
MIXED_SHARE = 4
"""Mixed draws get the time of so many ladders."""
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
    return Recipe(k, 16, (Crowd(n, "brief"), Crowd(n // 8, "brief", 3)), queries=n // 8)


def _product(first: str, second: str, part: float) -> Callable[[int, int, random.Random], Recipe]:
    """For tables that grow with two sizes. The first is about the power `part` of their product."""

    def recipe(n: int, k: int, rng: random.Random) -> Recipe:
        one = math.ceil(n ** (part * rng.uniform(0.9, 1.1)))
        size = {"k": k, "active": 4, "axes": 2, "guesses": 0, first: one, second: n // one + 2}
        crowd = Crowd(size["active"], rng.choice(PILES), waits=first == "k" and rng.random() < 0.5)
        return Recipe(max(k, size["k"]), 16, (crowd,), 24, 16, size["axes"], size["guesses"])

    return recipe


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
    "churn": (17, _churn),
    "busy": (15, lambda n, k, rng: Recipe(k, n, (Crowd(n, rng.choice(PILES), 3),), 4 * n)),
    "k": (11, _many_centers),
    "dimensions": (12, lambda n, k, _: Recipe(3, n + 2, _FEW, 2 * n + 99, n, dimension=n)),
    "jump": (11, lambda n, k, _: Recipe(k, 30, _FEW, 40, jump=n)),
    "k_by_active": (21, _product("k", "active", 0.33)),
    "k_by_axes": (17, _product("k", "axes", 0.4)),
    "axes_by_active": (20, _product("axes", "active", 0.4)),
    "guesses_by_active": (21, _product("guesses", "active", 0.35)),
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
    """Passed at the top."""

    @property
    def open(self) -> bool:
        return self.rounds < ROUNDS and self.misses < 2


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
            ladders, key=lambda it: (it.rounds, it.spent + it.expected), default=self._mixed
        )
        if self._mixed.spent < MIXED_SHARE * ladder.spent or ladder is self._mixed:
            ladder, recipe = self._mixed, self._mixed_recipe(remaining)
        else:
            exact = ladder.name in ("k", "dimensions", "haversine", *NORMS)
            size = 2**ladder.rung + (1 if exact else rng.randint(9, 16))
            recipe = AIMS[ladder.name][1](size, rng.randint(3, 4), rng)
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
        step = min(step, ladder.top - ladder.rung)
        ladder.reached, ladder.rung = ladder.rung, ladder.rung + step
        ladder.rounds += step == 0
        ladder.expected = seconds * 2 ** (power * step)
        ladder.misses += 2 * (hungry or ladder.expected > self.allowance)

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
    """Streams whose clusters touch. Each shows a bug only by luck, so many share the time."""

    def __init__(self, seed: int, seconds: float, limits: Limits) -> None:
        super().__init__(seed, seconds, limits)
        self._ladders = {}

    def _mixed_recipe(self, remaining: float) -> Recipe:
        """As large as its time allows, in k or else in the points at each place."""
        rng = self._rng
        seconds = min(remaining / 2, self._seconds / 20) * 3 ** -rng.random()
        few = 1 + on_log_scale(rng, 8) if rng.random() < 0.35 else 0
        base = Recipe(2, 0, queries=128, dimension=rng.choice((1, 2, 2)), metric=rng.choice(NORMS))
        size = 2.0**18
        while True:
            recipe = replace(base, k=few or int(size / 14), visitors=int(size), touching=True)
            if size < 64 or work(recipe) <= seconds * self._pace:
                return recipe
            size *= 0.9
