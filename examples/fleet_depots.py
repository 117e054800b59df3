"""Steady depots for a moving fleet: python examples/fleet_depots.py [PICTURE]

An aircraft is at the airport where it last took off or landed, and is forgotten after six hours of
silence. Every hour we place the depots twice: afresh, and keeping those of the hour before.
"""

import csv
import sys
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import accumulate, groupby, pairwise
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from matplotlib.figure import Figure

from kcenter_lifetimes import Point, Solution, TwoApprox

DEPOTS, SLACK, SILENCE = 8, 0.2, timedelta(hours=6)


class Hour(NamedTuple):
    time: datetime
    fresh: Solution
    steady: Solution
    clusters: list[list[Point]]


def reports() -> Iterator[Point]:
    with Path(__file__).with_name("fleet.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            place = float(row["lat"]), float(row["lon"])
            yield Point(place, datetime.fromisoformat(row["time"]), SILENCE, row["id"])


def follow_the_fleet() -> Iterator[Hour]:
    algo, steady = TwoApprox(DEPOTS, metric="haversine"), None
    for start, points in groupby(reports(), lambda point: point.t_arr.replace(minute=0)):
        for point in points:
            algo.remove(point.id)  # the aircraft is no longer where it was
            algo.update(point)
        fresh = algo.query(start + timedelta(hours=1), refine=True)
        steady = algo.query(refine=True, keep=steady, slack=SLACK)
        yield Hour(algo.time, fresh, steady, algo.clusters(steady))


def moves(answers: list[Solution]) -> list[int]:
    """For each hour, how many depots have opened at a new place since the first."""
    places = [{center.location for center in answer.centers} for answer in answers]
    return [0, *accumulate(len(now - before) for before, now in pairwise(places))]


def draw(hours: list[Hour]) -> Figure:
    figure = Figure(figsize=(9.5, 3.9), layout="constrained")
    axes = figure.subplot_mosaic([["map", "moves"], ["map", "radius"]], width_ratios=[3, 2])
    busiest = max(hours, key=lambda hour: sum(map(len, hour.clusters)))
    for depot, cluster in zip(busiest.steady.centers, busiest.clusters, strict=True):
        for place in {point.location for point in cluster}:
            lats, lons = zip(depot.location, place, strict=True)
            axes["map"].plot(lons, lats, ".-", color="#999999", linewidth=0.6)
        axes["map"].plot(*depot.location[::-1], "*", color="#0072B2", markersize=15)
    title = f"Steady depots and the airports that they serve, {busiest.time:%d %b, %H:%M}"
    axes["map"].set(xlabel="longitude", ylabel="latitude", aspect=1.3)
    axes["map"].set_title(title, fontsize=10)
    midnight = hours[0].time.replace(hour=0)
    times = [(hour.time - midnight) / timedelta(hours=1) for hour in hours]
    axes["radius"].sharex(axes["moves"])
    for name, color in (("fresh", "#D55E00"), ("steady", "#0072B2")):
        answers = [getattr(hour, name) for hour in hours]
        axes["moves"].plot(times, moves(answers), color=color, label=name)
        axes["radius"].plot(times, [answer.radius for answer in answers], color=color)
    axes["moves"].set(ylabel="depots moved so far")
    axes["moves"].legend(frameon=False)
    axes["radius"].set(ylabel="radius in km", ylim=0, xlabel="hours", xticks=range(0, 73, 24))
    return figure


if __name__ == "__main__":
    hours = list(follow_the_fleet())
    for name in ("fresh", "steady"):
        answers = [getattr(hour, name) for hour in hours]
        radius = mean(answer.radius for answer in answers)
        print(f"{name}: {moves(answers)[-1]} moves, mean radius {radius:.0f} km")
    if len(sys.argv) > 1:
        draw(hours).savefig(sys.argv[1], dpi=110)
