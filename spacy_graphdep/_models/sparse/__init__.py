"""What several components' sparse scorers share."""
