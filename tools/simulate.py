"""Seeded genomes that evolve along a tree: `python -m tools.simulate --genomes 1000 > out.fa`.

The root is random. Each later genome is a mutated copy of a member of a bounded population, and
once that is full takes the place of another (a Moran process), so memory does not grow with the
output. Substitutions and indels are inherited. Runs of N stand for failed sequencing, and are not.
"""

import argparse
import dataclasses
import math
import random
import signal
import sys

import numpy as np

BASES = b"ACGT"
_TO_BASES = BASES * 64
_PIECE = 1 << 20
_POPULATION_LETTERS = 64 << 20


@dataclasses.dataclass(frozen=True)
class Model:
    """Event counts are Poisson means per genome. The defaults resemble a coronavirus."""

    length: int = 30_000
    substitutions: float = 2.0
    indels: float = 0.1
    n_runs: float = 1.0
    indel_length: float = 4.0  # mean
    n_run_length: float = 300.0  # mean
    transition_share: float = 0.7
    population: int = 1000
    seed: int = 1


def ancestor(model):
    """Return the root of the tree, which is the place to cut patterns from."""
    rng = random.Random(f"root {model.seed}")
    sizes = (min(_PIECE, model.length - start) for start in range(0, model.length, _PIECE))
    return b"".join(_random_bases(rng, size) for size in sizes)


def genomes(count, model=None):
    """Yield (name, letters). A smaller count gives a prefix of a larger one's genomes."""
    model = model or Model()
    rng = random.Random(f"tree {model.seed}")
    room = max(2, min(model.population, _POPULATION_LETTERS // model.length))
    population = [ancestor(model)]
    for number in range(1, count + 1):
        genome = _mutated(rng, rng.choice(population), model)
        if len(population) < room:
            population.append(genome)
        else:
            population[rng.randrange(room)] = genome
        yield f"simulated_{number}", _masked(rng, genome, model)


def write_fasta(stream, records, width=0):
    """Write (name, letters) pairs, in lines of `width` letters, or one line each for 0."""
    for name, letters in records:
        stream.write(f">{name}\n".encode())
        wrapped = len(letters) - len(letters) % width if width else 0
        if wrapped:
            lines = np.full((wrapped // width, width + 1), ord("\n"), np.uint8)
            lines[:, :width] = np.frombuffer(letters, np.uint8, wrapped).reshape(-1, width)
            stream.write(lines.data.cast("B"))
        if wrapped < len(letters):
            stream.write(memoryview(letters)[wrapped:])
            stream.write(b"\n")


def _random_bases(rng, count):
    return rng.randbytes(count).translate(_TO_BASES)


def _events(rng, mean):
    """Yield once for each event of a Poisson process."""
    time = rng.expovariate(1)
    while time < mean:
        yield
        time += rng.expovariate(1)


def _run_length(rng, mean):
    return math.ceil(rng.expovariate(1 / mean))


def _mutated(rng, parent, model):
    genome = bytearray(parent)
    for _ in _events(rng, model.substitutions):
        at = rng.randrange(len(genome))
        # In ACGT, two steps onward is the transition.
        steps = 2 if rng.random() < model.transition_share else rng.choice((1, 3))
        genome[at] = BASES[(BASES.index(genome[at]) + steps) % 4]
    for _ in _events(rng, model.indels):
        at, size = rng.randrange(len(genome)), _run_length(rng, model.indel_length)
        if rng.random() < 0.5 and size < len(genome):
            del genome[at : at + size]
        else:
            genome[at:at] = _random_bases(rng, size)
    return genome


def _masked(rng, genome, model):
    pieces, done = [], 0
    for start in sorted(rng.randrange(len(genome)) for _ in _events(rng, model.n_runs)):
        start = max(start, done)
        end = min(start + _run_length(rng, model.n_run_length), len(genome))
        pieces += [memoryview(genome)[done:start], b"N" * (end - start)]
        done = end
    return b"".join([*pieces, memoryview(genome)[done:]])


def main(arguments=None):
    parser = argparse.ArgumentParser(
        "python -m tools.simulate",
        description="Write simulated genomes as FASTA to standard output.",
        epilog=Model.__doc__,
    )
    parser.add_argument("--genomes", type=int, default=1000, help="default: 1000")
    parser.add_argument("--width", type=int, default=0, help="letters per line; default: all")
    parser.add_argument("--join", action="store_true", help="write one record, a genome per line")
    for field in dataclasses.fields(Model):
        flag = "--" + field.name.replace("_", "-")
        parser.add_argument(
            flag, type=field.type, default=field.default, help="default: %(default)s"
        )
    options = vars(parser.parse_args(arguments))
    count, width, join = (options.pop(name) for name in ("genomes", "width", "join"))
    model = Model(**options)
    if min(count, width, *options.values()) < 0:
        parser.error("no value may be negative")
    if not (model.length and model.indel_length and model.n_run_length):
        parser.error("lengths must be positive")
    stream = sys.stdout.buffer
    if join:
        stream.write(b">simulated\n")
        stream.writelines(letters + b"\n" for _, letters in genomes(count, model))
    else:
        write_fasta(stream, genomes(count, model), width)
    stream.flush()


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    main()
