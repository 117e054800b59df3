"""Which column of a table holds what, told from the names and from the first rows."""
