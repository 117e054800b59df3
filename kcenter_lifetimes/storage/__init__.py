"""Snapshots, and what all stored formats share."""
