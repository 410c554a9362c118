"""What a name or an expression means in the place where it stands."""
