"""Both ends of the protocol: talking to a candidate, and serving as one."""
