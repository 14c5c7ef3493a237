"""The Sensor Logger app: its two exports and its live messages."""
