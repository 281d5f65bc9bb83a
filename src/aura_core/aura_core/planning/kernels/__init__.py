"""The planners' hot loops: plain Python that numba compiles, if it is installed.

Every compiled function lives in this package, because its sources key the cache. A kernel takes
bundles (see `bundle`) and numbers, and allocates nothing. Robots, tasks and needs are indices.
"""
