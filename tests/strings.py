"""Seeded strings that stress a grammar: repeats, near-repeats, masked runs and famous words."""


def random_text(rng, length, letters="ACGT"):
    return "".join(rng.choices(letters, k=length))


def edited(rng, text, edits, letters="ACGT", places=None):
    """Apply random edits, at the given places if there are any."""
    for place in sorted(places or rng.choices(range(len(text) + 1), k=edits), reverse=True):
        removed, added = rng.choice([(1, 1), (1, 1), (1, 0), (0, 1)])
        text = text[:place] + rng.choice(letters) * added + text[place + removed :]
    return text


def tandem(unit, length):
    return (unit * (length // len(unit) + 1))[:length]


def satellite(rng, length, monomer, copies):
    """Up to so many copies of one monomer between each two of its variants."""
    word, text = random_text(rng, monomer), ""
    while len(text) < length:
        text += word * rng.randint(1, copies) + edited(rng, word, 1)
    return text[:length]


def fibonacci(length, letters="AC"):
    shorter, word = letters[1], letters[0]
    while len(word) < length:
        shorter, word = word, word + shorter
    return word[:length]


def thue_morse(length, letters="AC"):
    return "".join(letters[place.bit_count() & 1] for place in range(length))


def hard_text(rng, length, letters="ACGT"):
    """One of the kinds above, or pieces of several."""
    kind = rng.randrange(7)
    unit = random_text(rng, rng.choice([1, 2, 3, 6, 17, 40, 171]), letters)
    if kind == 0:
        return random_text(rng, length, letters)
    if kind <= 2:
        return edited(rng, tandem(unit, length), rng.choice([0, 1, 4]), letters)
    if kind <= 4:
        word, skipped = (fibonacci, thue_morse)[kind - 3], rng.randrange(100)
        return word(length + skipped, letters)[skipped:]
    cut = rng.randint(0, length)
    return hard_text(rng, cut, letters) + hard_text(rng, length - cut, letters)


def collection(rng, length, records, letters="ACGT", mask="N"):
    """Mutated copies of one text, some masked, cut short or doubled."""
    texts = [hard_text(rng, length, letters)]
    while len(texts) < records:
        text = edited(rng, rng.choice(texts), rng.randrange(4), letters)
        start, end = sorted(rng.randint(0, len(text)) for _ in range(2))
        masked = text[:start] + mask * min(end - start, 90) + text[end:]
        texts.append(rng.choice([text, text, text[start:end], text + text[start:], masked]))
    return {f"r{number}": text for number, text in enumerate(texts)}
