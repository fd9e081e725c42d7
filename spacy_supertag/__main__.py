"""`python -m spacy_supertag` is the `spacy-supertag` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
