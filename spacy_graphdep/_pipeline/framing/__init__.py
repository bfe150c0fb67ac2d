"""What the two frame components need beside their models."""
