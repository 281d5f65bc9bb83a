"""The parts of the allocator node. They convert messages and keep time, and decide nothing."""
