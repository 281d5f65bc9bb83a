"""The methods that the paper compares AURA with. See docs/planners.md."""
