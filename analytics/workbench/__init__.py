"""Studies, trained models and which of them are active."""
