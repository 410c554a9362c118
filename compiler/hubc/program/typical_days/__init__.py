"""A calendar in fewer days: choosing them, and folding the program onto them."""
