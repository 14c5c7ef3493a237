"""The clinician's panel, a patient's page, notes, the report and downloads."""
