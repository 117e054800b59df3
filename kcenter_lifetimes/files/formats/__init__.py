"""From bytes to a table of cells, or to a published instance."""
