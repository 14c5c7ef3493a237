"""The read API, its schema and the schema's page."""
