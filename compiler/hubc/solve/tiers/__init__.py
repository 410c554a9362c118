"""Prices that fall with the amount, over a horizon that is too long to branch on.

With each month's tier chosen the program is linear. Its duals give a cut for each month, and a
small program of those cuts chooses the tiers again and proves the bound.
"""
