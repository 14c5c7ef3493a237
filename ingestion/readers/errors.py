"""What is raised when a person can mend the input."""


class BadInput(ValueError):
    """One line that names the cause and the cure. Whoever shows it adds the file's name."""


class NeedsStart(BadInput):
    """The file counts time from zero and does not say when that was."""


class OverLimit(BadInput):
    """The input is past a stated limit."""
