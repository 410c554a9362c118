"""The kinds of `study`. Each folder is a plugin of its own."""
