"""What the built-in classifiers learn from, and how they are fitted and judged. Only their build imports this."""
