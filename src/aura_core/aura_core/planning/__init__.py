"""Planners, and the execution rules that score their plans."""
