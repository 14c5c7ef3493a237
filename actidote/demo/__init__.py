"""Simulated people, put through the real pipeline."""
