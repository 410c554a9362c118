"""Every technology with every pair of its keys, checked against physics. `make pairs` runs all."""
