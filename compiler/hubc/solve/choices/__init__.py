"""One choice at each of several sites, as of a technology or a tariff.

The sites share a few rows, such as a balance of electricity and a cap. With prices in place of
those rows, each option of each site is a small linear program of its own. Their optima add up to a
bound for every combination of options at once (Geoffrion, 1974), and few are left to be solved.
"""
