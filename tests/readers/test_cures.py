"""Every option that a message suggests works when it is pasted, in Python and in a shell."""

import ast
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from examples import FIXTURES
from reading import attempt, cures_in, edges_of, everything_in, pairs, workbook, written

from irgtest import readers
from irgtest._support.messages import Option
from irgtest.cli._inputs import options_of
from irgtest.cli._parser import build_parser

TOTALS = ",a,b,c,Out\na,0,2,3,5\nb,2,0,4,6\nc,3,4,0,7\nOut,5,6,7,\n"
GAPS = "n,gene1,gene2,ref1,ref2\n7,1,2,-,q\n8,1,3,q,r\n9,2,4,r,s\n6,4,5,s,-\n"
# The file, the options given, words of the message, and for each cure in it the edges that result.
# A cure with None is applied together with the next, and one with ... is only to be read.
# A file that needs a name is a pair of both.
CASES = [
    ((FIXTURES / "tables" / "hidden_edges.xlsx").read_bytes(), {}, "hidden sheet", ["old1-old2"]),
    (
        TOTALS.replace(",", ";").replace("Out", "In,out"),
        {},
        "hold the totals",
        ["a-b a-c b-c", ...],
    ),
    ("a,b;c\nd,b;c\n", {}, "separated by", ["a,b-c d,b-c", "a-b;c d-b;c"]),
    ("a:b\nb:c\n", {}, "no edge list", ["a-b b-c"]),
    ("a,b\n#c,a\nb,d\n", {}, "comment", ["a-b b-d", "a-b #c-a b-d"]),
    ("who,whom\nann,bob\nbob,cy\n", {}, "header", ["ann-bob bob-cy", "who-whom ann-bob bob-cy"]),
    ("9 2 5\n2 8 0\n5 0 7\n", {}, "3 x 3", ["0-1 0-2", "9-2 5-0"]),
    ("a b c\nb d\nc d\n", {}, "adjacency list", ["a-b b-d c-d"]),
    (",a,b,c\na,0,1,0\nb,0,0,1\nc,0,1,0\n", {}, "not symmetric", ["a-b b-c"]),
    ("1,a,b,c\n2,b,c,d\n3,c,d,a\n4,d,a,b\n", {}, "several pairs", ["a-b b-c c-d a-d", "a-c b-d"]),
    (GAPS, {}, "several pairs", ["1-2 1-3 2-4 4-5", ...]),
    ("a,b,w,x\nb,c,x,y\nc,d,y,z\nd,e,z,w\n", {}, "others may be", ["w-x x-y y-z w-z"]),
    (
        "id,friend1,friend2\n1,2,3\n2,3,1\n3,1,2\n4,1,2\n5,4,1\n6,5,4\n",
        {},
        "nominations",
        ["1-2 1-3 2-3 1-4 2-4 4-5 1-5 5-6 4-6", "2-3 1-3 1-2 1-4 4-5"],
    ),
    ("plant,bee,n,site\na,x,1,A\nb,x,2,A\nb,y,3,A\n", {}, "share ids", ["a-x b-x b-y"]),
    (
        "plant,bee,n,note\na,x,1,A\nb,x,2,B\nb,y,3,C\n",
        {"two_mode": True},
        "others may be",
        ["a-x b-x b-y"],
    ),
    ("a x\nb x\nb y\n", {}, "share no id", ["a-x b-x b-y"]),
    (
        "\tx\ty\tz\n7\t1\t0\t0\n8\t0\t1\t1\n9\t1\t1\t0\n",
        {},
        "none of the columns",
        ["7-x 8-y 8-z 9-x 9-y"],
    ),
    (written(np.save, np.eye(2, 3)), {}, "not square", ["0-2 1-3"]),
    (("a.mtx", "2 1\n3 1\n"), {}, "first line", ["1-2 1-3"]),
    (
        "ego,alter,it's,knows\n1,2,1,0\n1,3,0,0\n1,4,0,1\n2,3,0,1\n2,4,0,0\n3,4,1,0\n",
        {},
        "every pair",
        ["1-2 3-4"],
    ),
    (
        "from,to,none\na,b,1\nb,c,0\n",
        {},
        "holds a 0",
        ["a-b"],
    ),
    ('dl n=2 nm=2\nmatrix labels:\n"-x $y" z\ndata:\n0 1 1 0 0 0 0 0\n', {}, "matrices", ["1-2"]),
    ('*Vertices 3\n*Edges :1 "a (b)"\n1 2\n*Edges :2 "c"\n2 3\n', {}, "merged", ["1-2"]),
    (workbook(**{"Year 1": [["from", "to"], [1, 2]], "Year 2": [[3, 4]]}), {}, "sheets", ["1-2"]),
    ("from,to,tie type\na,b,it's $x\nb,c,it's $x\na,c,y\n", {}, "merged", ["a-b b-c"]),
    ("0 1 -9\n1 0 1\n-9 1 0\n", {}, "codes", ["0-1 1-2"]),
    ("a b 1\nb c -2\nc d 3\n", {}, "negative", ["a-b c-d"]),
    ("from,to,sign\na,b,1\nb,c,-1\n", {}, "negative", [None, "a-b"]),
    ("a b 1\nb c 2\nc d 3\n", {}, "weights other", ["b-c c-d", "a-b b-c c-d"]),
    ("a b 1\nb c 2\nc d 999\n", {"weighted": True}, "may be a code", ["a-b b-c"]),
    (
        "from,to,calls\na,b,5\nb,c,0.4\nb,c,0.4\n",
        {"threshold": 1},
        "number of rows",
        ["a-b", "b-c"],
    ),
    ("a b 1500000000\na b 1500000009\nb c 1500000020\n", {"threshold": 1}, "a time", ["a-b"]),
    ("a b 0\nb c 1\n", {}, "dropped 1 row", ["a-b b-c"]),
    (
        'from,to,weight\na,b,"12,400"\nb,c,50\n',
        {"threshold": 20},
        "two readings",
        ["a-b b-c", "b-c"],
    ),
    ("from;to;weight\na;b;1.250\nb;c;0,5\n", {"threshold": 20}, "shows that", ["a-b"]),
    ("from,to,weight\na,b,1\nb,-,1\nc,-,1\n", {}, "no partner", ["a-b"]),
    (TOTALS, {}, "hold the totals", ["a-b a-c b-c", "a-b a-c b-c a-Out b-Out c-Out"]),
    (",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\n", {}, "its totals", ["a-b b-c"]),
    (",x,y,z\na,1,0,0\nb,0,1,1\nc,1,0,0\nAll,2,1,1\n", {}, "may hold totals", ["a-x b-y b-z c-x"]),
    (
        '{"nodes": [{"id": 2}, {"id": 0}, {"id": 1}], "links": [{"source": 0, "target": 1}]}',
        {},
        "may be positions",
        ["2-0"],
    ),
    ("ego,alter1,alter2\nx,a,b\nx,b,c\ny,c,d\n", {}, "several rows", ["a-b b-c c-d"]),
    ("from,to,flow\na,b,3\nb,a,4\na,c,9\nc,a,1\nb,c,2\nc,b,2\n", {}, "both ways", ["a-b a-c b-c"]),
    ("0 1 0 2 0 4 0\n0 1 3 0 1 0 0\n2 0 0 0 9 0 5\n", {}, "table of counts", [..., ...]),
    (
        "plant,x,y,z,note\na,4,2,0,ok\nb,0,5,0,ok\nc,0,0,7,ok\n",
        {"two_mode": True},
        "in doubt",
        ["a-x a-y b-y c-z"],
    ),
    ("*Vertices 2\n*Edges\n1 2\n", {"directed": "keep"}, "no effect", []),
    ("Zoë,a\n".encode("cp1252"), {}, "not UTF-8", ["Zoë-a"]),
    ("1 2\n", {"vertices": "id,name\n1,2\n2,1\n3,3\n"}, "holds them too", ["1-2"]),
    (
        "0 1 0 0\n1 0 0 0\n0 0 0 0\n0 0 0 0\n",
        {"vertices": "team,pupil\nx,3\nx,1\ny,4\ny,2\n"},
        "numbers them",
        ["1-2"],
    ),
]


def prepared(case, save):
    content, options = case[:2]
    name, content = content if isinstance(content, tuple) else ("network.txt", content)
    if "vertices" in options:
        options = options | {"vertices": save(options["vertices"], "people.csv")}
    return save(content, name), options


@pytest.mark.parametrize("case", CASES, ids=lambda case: case[2])
def test_a_cure_gives_the_right_graph_and_ends_its_message(case, save):
    path, options = prepared(case, save)
    words, readings = case[2:]
    (message,) = (each for each in attempt(path, **options).messages if words in each)
    cures = cures_in(message)
    assert len(cures) == len(readings), message
    keywords = {}
    flags = []
    for (cure, flag), expected in zip(cures, readings, strict=True):
        keywords |= cure
        flags += shlex.split(flag)
        if expected is None:
            continue
        cured = attempt(path, **options | keywords)
        assert cured.graph is not None, cured.refusal
        assert not any(words in each for each in cured.messages)
        assert expected is ... or edges_of(cured.graph) == pairs(expected)
        by_flags = attempt(path, **options | options_of(build_parser().parse_args(["x", *flags])))
        assert everything_in(by_flags.graph) == everything_in(cured.graph)
        keywords = {}
        flags = []


def test_the_cases_reach_every_place_that_suggests_an_option(save, monkeypatch):
    reached = set()

    def recording(*arguments):
        caller = sys._getframe(1)
        reached.add((Path(caller.f_code.co_filename), caller.f_code.co_name))
        return Option(*arguments)

    for name, module in list(sys.modules.items()):
        if name.startswith("irgtest.readers") and getattr(module, "Option", None) is Option:
            monkeypatch.setattr(module, "Option", recording)
    for case in CASES:
        path, options = prepared(case, save)
        attempt(path, **options)
    places = set()
    for path in Path(readers.__file__).parent.rglob("*.py"):
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(function, ast.FunctionDef) and suggests_an_option(function):
                places.add((path, function.name))
    assert len(places) > 20
    assert places - reached == set()


def suggests_an_option(function):
    statements = (each for each in function.body if not isinstance(each, ast.FunctionDef))
    calls = (node for each in statements for node in ast.walk(each) if isinstance(node, ast.Call))
    return any(getattr(call.func, "id", "") == "Option" and len(call.args) == 2 for call in calls)
