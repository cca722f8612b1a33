"""What hits say of each genome: the state of an oligo's site, PCR products, and verdicts."""
