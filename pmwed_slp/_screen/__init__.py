"""Which genes each genome has. `finding` says what a match is, and how all of them are found."""
