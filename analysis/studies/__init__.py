"""Studies: a question, answered by many runs."""
