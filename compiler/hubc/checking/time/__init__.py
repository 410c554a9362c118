"""The `time` block, the calendar, and the functions that look along time."""
