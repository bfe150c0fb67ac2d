"""What the components store on a Doc, and the views over it."""

from . import supersenses as _supersenses  # noqa: F401 - registers token._.supersense
