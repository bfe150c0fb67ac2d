"""What makes data to learn from: ensembles, transferred trees, lexicons and clusters."""
