"""Getting samples in: devices, the recorder and recordings."""
