"""The engine that lists solutions by backtracking, for a part with few of them and no structure.

Such a part never splits and never repeats itself, so the components, the cache and most of the propagation of
the top-down search are all cost. Here `filters` restates the simple constraints, `program` turns them into a
few instructions for each decision, and native/backtracking.hpp runs those.
"""
