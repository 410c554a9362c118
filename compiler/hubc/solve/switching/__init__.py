"""Machines that switch in hundreds or thousands of steps, which is too many to branch on.

Plans come from small windows of time at fixed sizes, and from a linear program at fixed switches.
Bounds come from linear relaxations, by branching on the few sizes.
"""
