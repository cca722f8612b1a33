"""`python -m pmwed_slp` is the command `pmwed-slp`."""

from pmwed_slp._cli import main

if __name__ == "__main__":
    main()
