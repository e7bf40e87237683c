"""`python -m booktools` is the `jupyter-book` command, with the quicker start of __init__.py."""

from jupyter_book.cli.main import main  # type: ignore[import-untyped]

if __name__ == "__main__":
    main()
