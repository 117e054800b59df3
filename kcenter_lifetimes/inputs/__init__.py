"""Checking what callers give: settings, numbers, times, locations and batches."""
