"""What counts as equal, as a whole number, as zero and as too large."""

# An equation may be missed by this share of its terms, and an integer by this amount.
TOLERANCE = 1e-6


# Solvers drop a factor that is no larger than the first of these, and refuse one as large as the
# second. They take a side or a bound as large as the third for none.
SMALLEST_FACTOR, LARGEST_FACTOR, ENDLESS = 1e-9, 1e15, 1e20


# Beside numbers near 1, a factor this small is rounding error, as the sine of pi is.
NOISE = 1e-13
