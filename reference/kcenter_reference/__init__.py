"""The pseudocode of "Dynamic k-center clustering with lifetimes", line by line.

`two` holds Algorithms 1 to 4 and 7, `six` holds Algorithms 5, 6 and 8, `guesses` holds Equation 1.
A comment such as `# 3.5` marks Algorithm 3, line 5. E1, E2, ... name entries of
proofs_notes/errata.md. Indexes count from 0 here and from 1 in the paper.

`ours` adds what a user needs beyond the paper. Coq checks this whole package from its source, so it
keeps to the small part of Python that proofs_notes/translator knows. Nothing here validates its
input: `kcenter_lifetimes` is the package to call.
"""
