"""Published energy equations, resting rates, MET and intensity bands."""
