"""The `finance` block, investments, and their appraisal against a baseline."""
