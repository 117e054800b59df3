"""From a failure to a counterexample: whether it repeats, where it starts, and its likely cause."""
