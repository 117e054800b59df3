"""Measured operation counts beside the proved bounds: the work behind `kcenter bounds`."""
