"""mypy and pyright must each refuse every line that is marked as wrong, and no other."""

from datetime import datetime, timedelta

import numpy as np

from kcenter_lifetimes import Point, SixApprox, TwoApprox, exact, files, least_h, oracle, restore

algo = TwoApprox(k=2)
answer = algo.query()

TwoApprox(2.5)  # wrong
SixApprox(2, eps="small")  # wrong
TwoApprox(2, metric=5)  # wrong
TwoApprox(2, metric=len)  # wrong
TwoApprox(2, metric=lambda a, b: "far")  # wrong

Point((0, 0), "noon")  # wrong
Point(0, (0, 0))  # wrong
Point((0, 0), None)  # wrong
Point((0, 0), 0, "never")  # wrong
algo.update((0, 0))  # wrong

algo.query("noon")  # wrong
algo.query(timedelta(hours=1))  # wrong
algo.query(np.zeros(3))  # wrong
algo.query(np.str_("noon"))  # wrong
algo.query(gap="5%")  # wrong
algo.query(keep=answer.centers)  # wrong
algo.query(outliers=0.05)  # wrong
algo.query(fixed=5)  # wrong
algo.advance([1])  # wrong
algo.advance(None)  # wrong
algo.advance(1j)  # wrong

algo.update_many(5, [0], [9])  # wrong
algo.update_many([5], 0, [9])  # wrong
algo.update_many([5], [0], 9)  # wrong
algo.update_many([5], ["noon"], None)  # wrong
algo.update_many([5], [datetime.now()], datetime.now())  # wrong
algo.update_many([5], [0], [9], ids=7)  # wrong
algo.update_and_query([5], [0], [9], after=1)  # wrong
algo.update_and_query([5], [0], [9], after=[0.5])  # wrong

answer.assign(5)  # wrong
answer.assign([5]).labels.upper()  # wrong
answer.centers[0].upper()  # wrong
algo.clusters(answer.centers)  # wrong
restore("snapshot.json")  # wrong
least_h(5)  # wrong
exact.optimum(5, 2)  # wrong
oracle.check(5)  # wrong
oracle.check(dict)  # wrong
oracle.check(TwoApprox, "three")  # wrong
oracle.parametrize_with_checks(TwoApprox, seed="random")  # wrong
files.open_stream("rows.csv", {"id": "name"})  # wrong
