"""The exact optimum of k-center, with the centers chosen among the points."""

from kcenter_lifetimes.exact.solver import Cover, UndecidedError, gonzalez, optimum

__all__ = ["Cover", "UndecidedError", "gonzalez", "optimum"]
