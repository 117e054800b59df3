"""Deciding whether a candidate's replies are right, and shrinking what fails."""
