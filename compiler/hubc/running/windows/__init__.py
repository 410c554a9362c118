"""Operation at a fixed design, decided one window of time after another."""
