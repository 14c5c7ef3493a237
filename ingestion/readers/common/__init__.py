"""What the formats share: bytes, zips and zones on the way in, and the checks on the way out."""
