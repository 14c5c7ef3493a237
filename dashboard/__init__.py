"""Pages, charts, the read API and exports."""
