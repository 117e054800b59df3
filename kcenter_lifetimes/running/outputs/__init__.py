"""What a run makes for people: the summary, the picture and exported files."""
