"""What hits say of an oligo in each genome: intact, mutated, masked or cut off."""
