"""A person's time, second by second, and what it adds up to."""
