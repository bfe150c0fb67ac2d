"""What the components store on a Doc, and the views over it."""
