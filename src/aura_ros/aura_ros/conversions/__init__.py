"""Pairs of `*_to_ros` and `*_from_ros`. A message that makes no sense raises MissionError."""
