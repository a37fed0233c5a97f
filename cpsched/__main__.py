"""`python -m cpsched`."""

from cpsched.cli import main

if __name__ == "__main__":
    main()
