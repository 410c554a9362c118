"""Stage 7: running a model's studies. They solve it through a session, and know no backend."""
