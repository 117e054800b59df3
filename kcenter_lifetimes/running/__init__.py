"""Clustering a stream file: the work behind `kcenter run`."""
