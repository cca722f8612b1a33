"""Files of motifs: matrices of counts, as JASPAR and the MEME Suite publish them."""
