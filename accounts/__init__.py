"""People, profiles, devices and tokens, sharing, and who may see whom."""
