"""--save and --resume: what is kept of a run, and how a later one finds its place again."""
