"""Files of motifs: matrices of counts, as JASPAR, the MEME Suite and others publish them."""
