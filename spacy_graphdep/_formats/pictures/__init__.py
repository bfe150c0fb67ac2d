"""Pictures of sentences: dependency arcs, frames and constituency trees, in one HTML page."""
