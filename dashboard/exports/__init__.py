"""A person's data as files: CSV, FHIR and the archive. Who may have them is the views' to check."""
