"""Sizing by decomposition: sizes in a master problem, and their operation in HiGHS."""
