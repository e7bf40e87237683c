"""`python -m booktools` is the `jupyter-book` command, less the import that __init__.py skips."""

from jupyter_book.cli.main import main  # type: ignore[import-untyped]

if __name__ == "__main__":
    main()
