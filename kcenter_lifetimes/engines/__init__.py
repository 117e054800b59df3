"""The engines behind TwoApprox and SixApprox. They get input that has already been checked.

`base` says what an engine offers, `mirror` and `fast` are the two, and `choice` makes one.
"""
