"""From a table and its Plan to checked batches. Nothing here guesses."""
