"""The `graphdep` command, which need not be on the PATH.

`python -m spacy_graphdep` would import a clone's sources, which are compiled only if the install
is editable.
"""

from common import arguments, graphdep

if __name__ == "__main__":
    graphdep(*arguments())
