"""The `aura` planner: the auction, then anytime refinement on the executed value."""
