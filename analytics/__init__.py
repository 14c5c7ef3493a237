"""Results, the jobs that compute them, the model registry and the numerical methods."""
