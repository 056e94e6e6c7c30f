"""Vector sets whose words a test chooses, and ways to run the tools that read exports."""

import hashlib
import json
import random
import subprocess
from dataclasses import dataclass
from pathlib import Path

import bb1
from bb1.cli import run
from bb1.spec.port_words import pack_stimulus
from bb1.vectors.golden import as_given, golden
from strategies import integer_tables


def make_set(folder, profile, count, *options, **settings):
    overrides = [f"--set={key}={value}" for key, value in settings.items()]
    common = ["vectors", "--profile", profile, "--count", str(count), "--jobs", "1", "--out", str(folder)]
    assert run([*common, *overrides, *options]) == 0
    return folder


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


def edit_manifest(folder, **changes):
    (folder / "manifest.json").write_text(json.dumps(manifest(folder) | changes))


def replace_words(folder, **memories):
    """Put other words into a set, with hashes that match."""
    stored = manifest(folder)
    for memory, words in memories.items():
        digits = -(-stored["formats"][f"{memory}.hex"]["bits"] // 4)
        text = "".join(f"{word:0{digits}x}\n" for word in words).encode()
        (folder / f"{memory}.hex").write_bytes(text)
        stored["sha256"][f"{memory}.hex"] = hashlib.sha256(text).hexdigest()
    edit_manifest(folder, sha256=stored["sha256"])


def corner_set(folder, profile, count, seed=1, **settings):
    """A true set of stimulus that no channel gives: extreme words, zeros and ties."""
    make_set(folder, profile, count, "--no-directed", "--users=1", **settings)
    p = bb1.load_profile(profile, **settings)
    tables = integer_tables(p, seed, count)
    model = golden(p, as_given(p, tables), 1)
    stimulus = pack_stimulus(p, tables).ravel().tolist()
    replace_words(folder, stimulus=stimulus, expected=model.results, cycles=model.cycles.tolist())
    return folder


@dataclass(frozen=True)
class Chosen:
    """A set of made-up words, and the values that were packed into them."""

    folder: Path
    bits: dict  # by memory
    words: dict  # by memory
    tables: list  # for each vector, the stimulus by CSV column
    results: list
    trace: list


def chosen_set(folder, profile, count=4, **settings):
    """Vector 0 has every field at its lowest, the last at its highest, and the others anywhere."""
    make_set(folder, profile, count, "--no-directed", "--trace", "--users=1", **settings)
    stored, rng = manifest(folder), random.Random(5)
    p, formats = stored["profile"], stored["formats"]
    B, half = p["antennas"], formats["stimulus.hex"]["bits"] // 2

    def draw(vector, bits, signed=False):
        lowest = -(2 ** (bits - 1)) * signed
        return lowest + {0: 0, count - 1: 2**bits - 1}.get(vector, rng.getrandbits(bits))

    def record(vector, memory, **fixed):
        fields = formats[f"{memory}.hex"]["fields"]
        values = {name: draw(vector, f["bits"], f["signed"]) for name, f in fields.items()} | fixed
        words[memory].append(sum(values[name] % 2 ** f["bits"] << f["lsb"] for name, f in fields.items()))
        return values

    def stimulus(vector):
        cells = {}

        def real(name, bits):
            cells[name] = draw(vector, bits)
            words["stimulus"].append(cells[name])

        def pair(name, bits, diagonal=False):
            re, im = draw(vector, bits, True), draw(vector, bits, True)
            cells[f"{name}_re"], cells[f"{name}_im"] = re, im = (max(re, 1), 0) if diagonal else (re, im)
            words["stimulus"].append(re % 2**half + im % 2**half * 2**half)

        for k in range(B):
            real(f"start_{k}", 2)
        for i in range(B):
            for j in range(i, B):
                pair(f"r_{i}_{j}", p["r_bits"], i == j)
        for k in range(B):
            pair(f"v_{k}", p["v_bits"])
        levels = range(1, B) if p["bound"] == "eigen" else ()
        for k in levels:
            real(f"lambda_{k}", p["lambda_bits"])
        for name in (f"t_{k}_{i}_{j}" for k in levels for i in range(k) for j in range(k, B)):
            pair(name, p["t_bits"])
        return cells

    words = {name.removesuffix(".hex"): [] for name in formats}
    tables, results, trace = [], [], []
    for vector in range(count):
        tables.append(stimulus(vector))
        nodes = [2, 0, 1][vector % 3]
        words["cycles"].append(draw(vector, 52))
        words["order"] += rng.sample(range(B), B)
        extras = {"cycles": words["cycles"][-1], **record(vector, "frac")}
        results.append(record(vector, "expected", nodes=nodes) | extras)
        trace += [{"vector": vector, "node": node, **record(vector, "trace")} for node in range(nodes)]
    replace_words(folder, **words)
    return Chosen(
        folder, {name: formats[f"{name}.hex"]["bits"] for name in words}, words, tables, results, trace
    )


def export(folder, name, out):
    assert run(["export", str(folder), "--format", name, "--out", str(out)]) == 0
    return out


def shell(command, folder, env=None):
    """The exit status and the output of a command line."""
    done = subprocess.run(
        command,
        shell=isinstance(command, str),
        cwd=folder,
        env=env,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    return done.returncode, done.stdout + done.stderr


def replace_once(path, old, new):
    text = path.read_text()
    assert text.count(old) == 1, f"{old!r} occurs {text.count(old)} times in {path.name}"
    path.write_text(text.replace(old, new))
