"""How closely estimates agree with a criterion."""
