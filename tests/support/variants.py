"""Both algorithms written a second time, sharing no code with the reference, with switches.

A switch is either a bug, or a choice that the paper leaves open.
"""

import math


class Base:
    switch = ""

    def __init__(self, k, eps, d_min, d_max, guesses, distance):
        self.k, self._distance, self.distance_calls = k, distance, 0
        if self.has("printed Γ"):
            base = 1 + eps / (2 if self.algorithm == "two" else 6)
            lowest = base ** math.floor(math.log(d_min, base))
            guesses = [g for g in guesses if g >= lowest * 0.999999]
        if self.has("Γ ends too low"):
            guesses = [g for g in guesses if 4 * g < d_max] or guesses[:1]
        if self.has("every other guess"):
            guesses = [*guesses[:-1:2], guesses[-1]]
        self.levels = [self.level(gamma) for gamma in guesses]

    def has(self, switch):
        return self.switch == switch

    def d(self, p, q):
        self.distance_calls += 1
        return self._distance(p.location, q.location)

    def near(self, p, q, gamma):
        reach = gamma if self.has("γ for 2γ") else 2 * gamma
        return self.d(p, q) < reach if self.has("< for ≤") else self.d(p, q) <= reach

    def is_expired(self, p, t):
        return p.t_del <= t - self.has("late expiry") + self.has("early expiry")


def ids(points):
    return [p.id for p in points]


class Two(Base):
    algorithm = "two"

    def __init__(self, k, eps, d_min, d_max, guesses, distance):
        super().__init__(k, eps, d_min, d_max, guesses, distance)
        self.queue = []

    def level(self, gamma):
        """Each cluster is a list that starts with its center."""
        return {"gamma": gamma, "D": [], "U": [], "ell": None}

    def key(self, p):
        return p.t_del if self.has("t_del-only ties") else (p.t_del, p.id)

    def expire(self, t):
        self.queue.sort(key=lambda p: (p.t_del, p.id))
        while self.queue and self.is_expired(self.queue[0], t):
            q = self.queue.pop(0)
            for g in self.levels:
                self.delete(g, q)
            if self.has("one deletion for each call"):
                break

    def update(self, p):
        if not self.has("update forgets to expire"):
            self.expire(p.t_arr)
        for g in self.levels:
            self.place(g, p, 0)
            self.recluster(g)
        self.queue.append(p)

    def place(self, g, p, start):
        clusters = g["D"][start : g["ell"]]
        if self.has("nearest cluster"):
            clusters = sorted(clusters, key=lambda D: self._distance(p.location, D[0].location))
        for D in clusters:
            if self.near(p, D[0], g["gamma"]):
                D.append(p)
                return
        if len(g["D"]) < self.k + self.has("ℓ ≤ k"):
            g["D"].append([p])
            g["ell"] = None
        else:
            g["U"].append(p)

    def delete(self, g, p):
        i = next((i for i, D in enumerate(g["D"]) if D[0] is p), None)
        if i is None:
            for members in [g["U"], *g["D"]]:
                members[:] = [x for x in members if x is not p]
        else:
            members = [] if self.has("members die with their center") else g["D"][i][1:]
            early = self.has("center leaves ℓ first")
            if early:
                del g["D"][i]
            for x in reversed(members) if self.has("members move last first") else members:
                self.place(g, x, i + 1 - early + self.has("next cluster skipped"))
            if not early:
                del g["D"][i]
            g["ell"] = None
            if g["U"] and len(g["D"]) < self.k and not self.has("no promotion"):
                self.promote(g, "the oldest is promoted")
                if self.has("promoted center takes the old index"):
                    g["D"].insert(i, g["D"].pop())
        if not self.has("no Reclustering after Delete"):
            self.recluster(g)

    def promote(self, g, wrong_pick):
        u = min(g["U"], key=lambda x: x.id) if self.has(wrong_pick) else max(g["U"], key=self.key)
        rest, g["U"] = [x for x in g["U"] if x is not u], []
        g["D"].append([u])
        for x in rest:
            taken = self.near(x, u, g["gamma"]) and not self.has("new center takes no members")
            (g["D"][-1] if taken else g["U"]).append(x)

    def recluster(self, g):
        if self.has("no Reclustering"):
            return
        surplus = [2 * sum(self.key(x) > self.key(D[0]) for x in D) - len(D) for D in g["D"]]
        limit = 0 if self.has("Equation 2 without U") else len(g["U"])
        limit -= self.has("≥ in Equation 2")
        found = [i for i in range(len(surplus)) if sum(surplus[i:]) > limit]
        if self.has("Reclustering at every step") and surplus:
            found = [0]
        if not found:
            return
        i, before = found[-1] if self.has("the greatest index") else found[0], len(g["D"])
        g["U"] += [x for D in g["D"][i:] for x in D]
        del g["D"][i:]
        while g["U"] and len(g["D"]) < (before if self.has("ℓ-i+1 clusters") else self.k):
            self.promote(g, "Reclustering picks the oldest")
        stale = self.has("stale ℓ") and len(g["D"]) == self.k
        g["ell"] = min(before, self.k) if stale else None

    def query(self, t):
        if not self.has("query forgets to expire"):
            self.expire(t)
        levels = self.levels[::-1] if self.has("the greatest guess answers") else self.levels
        g = next((g for g in levels if not g["U"]), levels[-1])
        return ids(D[0] for D in g["D"][: g["ell"]])

    def state(self):
        skip = self.has("center not in its cluster")
        return {
            "guesses": [
                {
                    "centers": ids(D[0] for D in g["D"]),
                    "clusters": [ids(D[skip:]) for D in g["D"]],
                    "unclustered": ids(g["U"]),
                }
                for g in self.levels
            ],
            "queue": ids(self.queue),
        }


class Six(Base):
    algorithm = "six"

    def level(self, gamma):
        """A holds [attractor, representative] pairs."""
        return {"gamma": gamma, "A": [], "R": []}

    def expire(self, g, t):
        for pair in list(g["A"]):
            if self.is_expired(pair[0], t) and not self.has("attractors never expire"):
                self.drop_attractor(g, pair)
        g["R"] = [r for r in g["R"] if not self.is_expired(r, t)]

    def drop_attractor(self, g, pair):
        g["A"] = [other for other in g["A"] if other is not pair]
        if self.has("dropped orphans"):
            g["R"] = [r for r in g["R"] if r is not pair[1]]

    def update(self, p):
        for g in self.levels:
            if not self.has("update forgets to expire"):
                self.expire(g, p.t_arr)
            if self.has("A is kept by deletion time"):
                g["A"].sort(key=lambda pair: pair[0].t_del)
            E = [pair for pair in g["A"] if self.near(pair[0], p, g["gamma"])]
            if not E:
                g["A"].insert(0 if self.has("new attractors go first") else len(g["A"]), [p, p])
                g["R"].append(p)
                self.cleanup(g)
                continue
            if self.has("only the first attractor is tried"):
                E = E[:1]
            newest, tie = self.has("the newest point represents"), self.has("ties replace")
            takers = [e for e in E if newest or e[1].t_del < p.t_del + tie]
            if self.has("the last attractor takes it"):
                takers.reverse()
            if self.has("representatives never change"):
                takers = []
            for pair in takers if self.has("every attractor takes it") else takers[:1]:
                if self.has("a representative takes the old one's place"):
                    g["R"][g["R"].index(pair[1])] = pair[1] = p
                    continue
                if not self.has("replaced representative stays"):
                    g["R"] = [r for r in g["R"] if r is not pair[1]]
                pair[1] = p
                g["R"] = [r for r in g["R"] if r is not p] + [p]
                if self.has("a served attractor moves last"):
                    g["A"] = [other for other in g["A"] if other is not pair] + [pair]

    def cleanup(self, g):
        if self.has("no Cleanup"):
            return
        full = self.k + 1 - self.has("k attractors")
        if len(g["A"]) > full:
            pairs = g["A"][::-1] if self.has("ties evict the newest") else g["A"]
            pick = max if self.has("the longest-lived is evicted") else min
            victim = pick(pairs, key=lambda pair: pair[0].t_del)
            self.drop_attractor(g, g["A"][0] if self.has("the oldest is evicted") else victim)
        if len(g["A"]) == full and not self.has("R is never pruned"):
            t_min = min(pair[0].t_del for pair in g["A"]) + self.has("≤ t_min")
            g["R"] = [r for r in g["R"] if r.t_del >= t_min]
            if self.has("tied orphans go"):  # the repair of line 6.6; without it, as printed
                serving = [pair[1] for pair in g["A"]]
                g["R"] = [r for r in g["R"] if r.t_del > t_min or r in serving]

    def query(self, t):
        if not self.has("query forgets to expire"):
            for g in self.levels:
                self.expire(g, t)
        C = []
        for g in self.levels:
            if len(g["A"]) > self.k and not self.has("query ignores a full A"):
                continue
            if self.has("R is kept by deletion time"):
                g["R"].sort(key=lambda r: r.t_del)
            C = []
            source = [pair[0] for pair in g["A"]] if self.has("query covers A") else g["R"]
            for q in source[::-1] if self.has("R is scanned backwards") else source:
                if len(C) <= self.k and not any(self.near(q, c, g["gamma"]) for c in C):
                    C.append(q)
            if len(C) <= self.k or self.has("greedy stops at k"):
                break
        return ids(C[: self.k])

    def state(self):
        return {
            "guesses": [
                {
                    "attractors": ids(pair[0] for pair in g["A"]),
                    "rep": ids(pair[1] for pair in g["A"]),
                    "representatives": ids(g["R"]),
                }
                for g in self.levels
            ]
        }


def variant(algorithm, switch=""):
    base = Two if algorithm == "two" else Six
    return type(f"{base.__name__}[{switch}]", (base,), {"switch": switch})
