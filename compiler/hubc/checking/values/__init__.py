"""Values: arrays over named sets, with their units, and the arithmetic on them."""
