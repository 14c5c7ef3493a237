"""The admin's studies, training runs and model registry, and a patient's calibration."""
