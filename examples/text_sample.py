"""A covering sample of a stream of texts: python examples/text_sample.py [PICTURE]

The texts are the first sentences of the docstrings in some modules of Python's own library, so the
topic drifts as it does in a stream of tickets or logs. They differ a little between Python's
releases. This script needs scikit-learn.
"""

import ast
import random
import sys
import sysconfig
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from sklearn.decomposition import TruncatedSVD  # type: ignore[import-untyped]
from sklearn.feature_extraction.text import TfidfVectorizer  # type: ignore[import-untyped]

from kcenter_lifetimes import Point, Solution, TwoApprox

SAMPLE, WINDOW, STEP = 12, 400, 100
MODULES = "email/* logging/* _pydecimal statistics asyncio/* tarfile calendar mailbox turtle"


class Moment(NamedTuple):
    count_seen: int
    sample: Solution
    sizes: list[int]
    by_chance: float
    """The radius of a random sample of the same size."""


def sentences() -> Iterator[str]:
    library = Path(sysconfig.get_path("stdlib"))
    for path in (p for name in MODULES.split() for p in sorted(library.glob(f"{name}.py"))):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.FunctionDef) and (doc := ast.get_docstring(node)):
                yield " ".join(doc.split("\n\n")[0].split()).split(". ")[0]


def embed(texts: list[str]) -> NDArray[np.float64]:
    """Latent semantic analysis, which needs no download. Put your own model here."""
    counts = TfidfVectorizer(stop_words="english", min_df=3).fit_transform(texts)
    return np.asarray(TruncatedSVD(16, random_state=0).fit_transform(counts))


def follow_the_texts() -> Iterator[Moment]:
    texts = np.array(list(dict.fromkeys(sentences())), object)
    vectors = embed(texts.tolist())
    known = vectors.any(axis=1)  # a text with no known word has no direction
    texts, vectors = texts[known], vectors[known]
    algo, rng = TwoApprox(SAMPLE, metric="angular"), random.Random(0)
    for start in range(0, len(texts) - STEP + 1, STEP):
        rows = np.arange(start, start + STEP)
        algo.update_many(vectors[rows], t_arr=rows, t_del=rows + WINDOW, ids=texts[rows])
        sample = algo.query(refine=True)
        clusters = algo.clusters(sample)
        by_chance = random_radius([point for cluster in clusters for point in cluster], rng)
        yield Moment(start + STEP, sample, [len(cluster) for cluster in clusters], by_chance)


def random_radius(active: list[Point], rng: random.Random) -> float:
    units = np.array([point.location / np.linalg.norm(point.location) for point in active])
    cosines = units @ units[rng.sample(range(len(units)), SAMPLE)].T
    return float(np.arccos(cosines.max(axis=1).min()))


def draw(moments: list[Moment]) -> Figure:
    figure = Figure(figsize=(9.5, 3.6), layout="constrained")
    curves, bars = figure.subplots(1, 2, width_ratios=[5, 2])
    seen, last = [m.count_seen for m in moments], moments[-1]
    for label, color, angles in (
        ("random sample", "#D55E00", [m.by_chance for m in moments]),
        ("covering sample", "#0072B2", [m.sample.upper_bound for m in moments]),
        ("no sample does better", "#666666", [m.sample.lower_bound for m in moments]),
    ):
        curves.plot(seen, np.degrees(angles), ".-", color=color, label=label)
    curves.set(xlabel="texts seen", ylabel="degrees", ylim=0)
    curves.set_title("The text farthest from the sample", fontsize=10)
    curves.legend(frameon=False)
    order = np.argsort(last.sizes)
    bars.barh(range(len(order)), np.sort(last.sizes), color="#0072B2")
    shown = [textwrap.shorten(last.sample.centers[i].id, 55, placeholder="…") for i in order]
    bars.set_yticks(range(len(order)), shown, fontsize=8, parse_math=False)
    bars.set(xlabel="texts nearest to it")
    bars.set_title("The last sample", fontsize=10)
    return figure


if __name__ == "__main__":
    moments = list(follow_the_texts())
    covering = np.degrees(np.mean([moment.sample.upper_bound for moment in moments]))
    by_chance = np.degrees(np.mean([moment.by_chance for moment in moments]))
    print(f"The farthest text is {covering:.0f}° from the sample, or {by_chance:.0f}° by chance.")
    for center in moments[-1].sample.centers:
        print(" ", textwrap.shorten(center.id, 90))
    if len(sys.argv) > 1:
        draw(moments).savefig(sys.argv[1], dpi=110)
