"""Bugs that show only at scale, planted in examples/candidates/two.cpp, and a check of each.

    python -m tests.mutation.candidates.planted                  # all of them
    python -m tests.mutation.candidates.planted k-512 --seed 3   # some, with the reports
    python -m tests.mutation.candidates.planted --build          # only compile, and say where

The status is 1 if a bug passes.
"""

import argparse
import sys
from pathlib import Path

from kcenter_lifetimes.oracle import check
from tests.mutation.candidates.building import compiled, source_of

MEMBERS = "    explicit Two(const Request& init) : d(init) {\n"
ARRIVAL = "        Q.push_back(std::move(p));\n"
EXPIRY = "            std::pop_heap(Q.begin(), Q.end(), later);\n"
INCLUDES = "#include <vector>\n"
INSERT = "        place(seat, 0);\n"


def before(anchor: str, text: str) -> tuple[str, str]:
    return anchor, f"{text}\n{anchor}"


def after(anchor: str, text: str) -> tuple[str, str]:
    return anchor, f"{anchor}{text}\n"


def ring(rows: int, overwrite: str) -> list[tuple[str, str]]:
    """It doubles when it is full, so it is right as long as points leave in order."""
    return [
        after(INCLUDES, "#include <map>"),
        after("        std::vector<Seat> seats;", " int64_t row = 0;"),
        before(MEMBERS, f"std::map<int64_t, Point*> ring; int64_t rows = {rows}, arrivals = 0;"),
        after(EXPIRY, "ring.erase(Q.back()->row);"),
        before(
            ARRIVAL,
            f"""if (int64_t(Q.size()) >= rows) rows *= 2;
            p->row = arrivals++, ring[p->row] = &p->point;
            if (ring.count(p->row - rows)) {{ Point& old = *ring[p->row - rows]; {overwrite} }}""",
        ),
    ]


WHOLE_ROW, PLACE = "old.id = p->point.id, old.x = p->point.x;", "old.x = p->point.x;"

WRONG_ANSWERS = {
    "ring-4096": ring(4096, WHOLE_ROW),
    "ring-65536": ring(65536, WHOLE_ROW),
    "ring-4096-of-places": ring(4096, PLACE),
    # The table from ids to points drops its last bucket when it grows. Those are never deleted.
    "lost-bucket": [
        after("        std::vector<Seat> seats;", " bool lost = false;"),
        before(MEMBERS, "size_t buckets = 8192;"),
        before(
            ARRIVAL,
            """if (Q.size() >= buckets) {
                for (auto& q : Q) q->lost |= q->point.id % buckets == buckets - 1;
                buckets *= 2;
            }""",
        ),
        after(EXPIRY, "if (Q.back()->lost) { Q.back().release(), Q.pop_back(); continue; }"),
    ],
    "expiries-4096": [("while (!Q.empty() &&", "for (int n = 0; n++ < 4096 && !Q.empty() &&"),
                      ("point.t_del <= t) {", "point.t_del <= t;) {")],
    "coordinates-256": [("axis < x.size();", "axis < x.size() && axis < 256;")],
    "k-512": [('k = init.integer("k");', 'k = std::min<size_t>(512, init.integer("k"));')],
    "query-16-below": [
        before(MEMBERS, "size_t answered = 0;"),
        ("size_t g = 0; g < guesses.size(); ++g)\n",
         "size_t g = answered > 16 ? answered - 16 : 0; g < guesses.size(); ++g)\n"),
        ("return guesses[g].centers();", "return guesses[answered = g].centers();"),
    ],
    # These need a large k, or thousands of points, together with clusters that touch.
    "touching-next-64": [("++i)\n            if (d(",
                          "++i)\n            if ((!from || i < from + 64) && d(")],
    "touching-reach-64": [("->center) <= reach)", "->center) <= reach * (from > 64 ? 1.5 : 1))")],
    "touching-promote-2000": [("*seat->point) <= reach)",
                               "*seat->point) <= reach * (U.size > 2000 ? 0.6 : 1))")],
    "guesses-0.6-eps-apart": [
        ('for (double gamma : init.numbers("guesses"))',
         """std::vector<double> given = init.numbers("guesses"), own;
         double step = 1 + 0.6 * init.numbers("eps")[0];
         int i = std::floor(std::log(given[0]) / std::log(step));
         do own.push_back(std::pow(step, i++)); while (own.back() < given.back());
         for (double gamma : own)"""),
    ],
}  # fmt: skip

WRONG_COSTS = {
    "leak-500": [before(ARRIVAL, "static char* volatile lost; lost = new char[500]();")],
    "time-k-squared": [
        after(INSERT, "volatile bool same; for (auto& a : D) for (auto& b : D) same = a == b;")
    ],
    "time-active": [before(ARRIVAL, "volatile int64_t id; for (auto& q : Q) id = q->point.id;")],
}
"""These need `--scaling --level cost`."""

BUGS = WRONG_ANSWERS | WRONG_COSTS


def source_with(bug: str) -> str:
    source = source_of("two")
    for old, new in BUGS[bug]:
        if source.count(old) != 1:
            raise LookupError(f"{bug}: two.cpp has {old!r} {source.count(old)} times, not once")
        source = source.replace(old, new)
    return source


def program(bug: str) -> Path:
    return compiled(bug, source_with(bug))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("bugs", nargs="*", metavar="BUG", help=", ".join(BUGS))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--build", action="store_true")
    args, missed = parser.parse_args(), 0
    for bug in args.bugs or BUGS:
        if args.build:
            print(program(bug))
            continue
        costs = {"level": "cost", "scaling": True} if bug in WRONG_COSTS else {}
        report = check([program(bug)], seed=args.seed, shrink=bool(args.bugs), **costs)
        missed += report.verdict != "fail"
        found = report.counterexample
        what = f"{found.finding.kind}, by {found.case.name}" if found else ""
        print(f"{bug:<24}{report.verdict:<14}{report.seconds:4.0f} s  {what}", flush=True)
        if args.bugs:
            print(f"\n{report}\n")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
