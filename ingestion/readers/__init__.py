"""Recordings of every format in, streams out."""
