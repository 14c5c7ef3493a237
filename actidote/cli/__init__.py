"""The `actidote` command: a module for each subcommand."""
