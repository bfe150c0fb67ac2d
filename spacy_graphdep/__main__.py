"""`python -m spacy_graphdep` is the `graphdep` command."""

from ._cli import main

if __name__ == "__main__":
    main()
