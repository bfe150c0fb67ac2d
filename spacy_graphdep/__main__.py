"""`python -m spacy_graphdep` is the `graphdep` command."""

from .cli import main

if __name__ == "__main__":
    main()
