"""The backends, and what they share about the solvers that they call."""
