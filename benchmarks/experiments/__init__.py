"""One module for each paper's experiments. Each has `tables`, which yields a title and a table at a time."""
