"""Training and judging the methods of the four papers on a clinic's own study."""
