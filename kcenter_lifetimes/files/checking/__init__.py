"""From chunks of cells to checked batches, a column at a time."""
