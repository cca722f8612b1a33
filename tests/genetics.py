"""Random letters, and changes to them."""

import random


def letters(count, seed):
    return "".join(random.Random(f"{seed} {count}").choices("ACGT", k=count))


def changed(text, *places):
    for at in places:
        text = text[:at] + "CGTA"["ACGT".index(text[at])] + text[at + 1 :]
    return text
