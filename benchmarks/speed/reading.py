"""How reading grows with the file, and how hostile files end under a 2 GiB cap."""

import bz2
import gzip
import io
import lzma
import re
import resource
import struct
import subprocess
import sys
import tempfile
import time
import zipfile
import zlib
from functools import partial
from pathlib import Path

import igraph

from benchmarks._measure import isolated
from benchmarks._report import hardware, table
from benchmarks.power._scenarios import erdos_renyi
from irgtest import read_network, read_networks

WRITERS = {
    "Edge list": "write_edgelist",
    "GML": "write_gml",
    "GraphML": "write_graphml",
    "Pajek": "write_pajek",
}


def best_of_turns(works, turns: int = 5) -> list[float]:
    """Run rivals in turn, and keep each one's least processor time, which others' load spares."""
    best = [float("inf")] * len(works)
    for _ in range(turns):
        for index, work in enumerate(works):
            start = time.process_time()
            work()
            best[index] = min(best[index], time.process_time() - start)
    return best


def write(method: str, n_edges: int, path: Path) -> None:
    n = n_edges // 5
    getattr(erdos_renyi(n, 10 / n).sample(random_state=0), method)(str(path))


def read(path: Path) -> float:
    return best_of_turns([partial(read_network, path)], 1)[0]


def growth(folder: Path):
    for name, method in WRITERS.items():
        runs = []
        for n_edges in 100, 100_000, 1_000_000:
            isolated(write, method, n_edges, folder / "network")
            runs.append(isolated(read, folder / "network"))
        (_, floor), (small, low), (large, high) = runs
        yield name, small, large, large / small, round(low - floor), round(high - floor)


def against_igraph(folder: Path):
    write("write_edgelist", 1_000_000, path := folder / "network")
    numbers = path.read_text()
    for ids, pattern in ("Numbers", r"\1"), ("Words", r"v\1"), ("Long words", r"Some_Person_\1"):
        path.write_text(re.sub(r"(\d+)", pattern, numbers))
        ours, theirs = best_of_turns(
            [partial(read_network, path), partial(igraph.Graph.Read_Ncol, str(path))]
        )
        yield ids, ours, ours / theirs


def many_networks(folder: Path):
    """Time a file of classrooms with its vertex table, against choosing one classroom from it."""
    edges = erdos_renyi(30, 0.2).sample(random_state=0).get_edgelist()
    ties = folder / "ties.csv"
    pupils = folder / "pupils.csv"
    for count in 100, 1000:
        rooms = range(count)
        rows = (f"p{room}_{u},p{room}_{v},{room}\n" for room in rooms for u, v in edges)
        ties.write_text("from,to,class\n" + "".join(rows))
        rows = (f"p{room}_{u},{room}\n" for room in rooms for u in range(30))
        pupils.write_text("id,class\n" + "".join(rows))
        every, one = best_of_turns(
            [
                partial(read_networks, ties, vertices=pupils, by="class"),
                partial(read_network, ties, vertices=pupils, where={"class": 0}),
            ],
            turns=3,
        )
        yield count, every, one


def _zipped(name: str) -> bytes:
    """Return a zip archive whose one member is 4 GiB of zeros."""
    file = io.BytesIO()
    archive = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open(name, "w", force_zip64=True) as member:
        member.writelines([bytes(2**24)] * 2**8)
    return file.getvalue()


def _bombs() -> dict[str, bytes]:
    packer = zlib.compressobj(1)
    zeros = bytes(2**24)
    packed = b"".join(map(packer.compress, [zeros] * 2**8)) + packer.flush()
    header = b"MATLAB 5.0".ljust(124) + b"\x00\x01IM" + struct.pack("<II", 15, len(packed))
    return {
        "bzip2 of 4 GiB": bz2.compress(zeros) * 2**8,
        "xz of 4 GiB": lzma.compress(zeros) * 2**8,
        "zip of 4 GiB": _zipped("edges.csv"),
        "Workbook of 4 GiB": _zipped("xl/workbook.xml"),
        "MATLAB file of 4 GiB": header + packed,
    }


def hostile(folder: Path):
    entities = "".join(f'<!ENTITY e{i} "{f"&e{i - 1};" * 10}">' for i in range(1, 12))
    laughs = f'<!DOCTYPE g [<!ENTITY e0 "x">{entities}]><graphml>&e11;</graphml>'
    files = {
        "Pajek, 10^10 vertices": b"*Vertices 10000000000\n*Edges\n",
        "GML, 10^6 levels": b"graph [" + b" a [" * 10**6 + b"]" * (10**6 + 1),
        "JSON, 10^6 levels": b'{"nodes": ' + b"[" * 10**6 + b"]" * 10**6 + b"}",
        "XML entities": laughs.encode(),
        "gzip of 4 GiB": gzip.compress(b"1 2\n" * 2**22) * 2**8,
        "MatrixMarket, 10^10 vertices": b"%%MatrixMarket matrix array real general\n"
        + b"9999999999 " * 2,
        "DL, a matrix of 4,000,000 rows": b"dl n=4000000\ndata:\n0 1\n",
        "GEXF entities": laughs.replace("graphml", "gexf").encode(),
        **_bombs(),
    }
    cap = partial(resource.setrlimit, resource.RLIMIT_AS, (2**31, 2**31))
    for name, content in files.items():
        (folder / "file").write_bytes(content)
        start, command = time.perf_counter(), [sys.executable, "-m", "irgtest", "file"]
        done = subprocess.run(command, cwd=folder, preexec_fn=cap, capture_output=True, text=True)
        yield name, time.perf_counter() - start, done.returncode, done.stderr.strip()


if __name__ == "__main__":
    print(hardware())
    with tempfile.TemporaryDirectory() as scratch:
        header = [
            "Format",
            "100,000 edges, s",
            "1,000,000, s",
            "Ratio",
            "100,000, MiB",
            "1,000,000, MiB",
        ]
        table(
            "1,000,000 lines, against Read_Ncol",
            ["Ids", "Seconds", "Ratio"],
            against_igraph(Path(scratch)),
        )
        header_of_many = ["Networks", "All, s", "One, s"]
        table("Many networks", header_of_many, many_networks(Path(scratch)))
        table("Reading", header, growth(Path(scratch)))
        table("Refusing", ["File", "Seconds", "Exit", "Message"], hostile(Path(scratch)))
