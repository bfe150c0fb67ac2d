"""The graphdep command."""
