"""Backups: one archive of the database, the samples and the models."""
