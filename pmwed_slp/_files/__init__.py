"""What all users' files have in common: compression, encodings, and cells."""
