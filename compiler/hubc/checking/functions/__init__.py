"""The functions that every model can call."""
