"""Scenario generators, and the studies that use them."""
