"""`python -m cityhaul.cli`, for when the `cityhaul` script is not on the path."""

from .app import main

if __name__ == "__main__":
    main()
