"""What the built-in forests learn from, and how they are fitted and judged. Only their build imports this."""
