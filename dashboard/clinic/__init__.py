"""The clinician's panel, patient pages, report and exports."""
