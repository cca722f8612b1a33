"""What all users' files have in common: paths, compression, encodings, and cells."""
