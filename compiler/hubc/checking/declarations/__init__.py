"""What each kind of declaration stands for: sets, data, buses, components and the rest."""
