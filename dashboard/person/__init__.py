"""A person's days, weeks, trends and goals."""
