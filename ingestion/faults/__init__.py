"""The one stage that judges and repairs a stream of samples, wherever it came from."""
