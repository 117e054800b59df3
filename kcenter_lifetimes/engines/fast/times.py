from kcenter_lifetimes.engines.fast.time_pairs import split_time, split_times

__all__ = ["split_time", "split_times"]
