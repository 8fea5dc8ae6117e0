import copy
import gzip
import io
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import joblib
import pytest
import snapshot

from irgtest import IRGModel, LikelihoodRatioTest, LogisticModel, OmnibusTest, compare_models
from irgtest.datasets import load_florentine

HERE = Path(__file__).parent
ANSWERS = {
    path.parent.name: json.loads(gzip.decompress(path.read_bytes()))
    for path in sorted(HERE.glob("*/answers.json.gz"))
}
# These stored tests now draw their null graphs otherwise, so that their seeded p-values have moved.
# With numeric terms, the statistics take their residuals from another random anchor too.
# With found groups or positions, another of the five draws may be the middle one.
OTHER_ANCHOR = {
    "covariates: latent, tested",
    "covariates: numbers, tested",
    "arcs: terms, tested",
    "covariates: found groups, tested",
}
OTHER_NULL_GRAPHS = OTHER_ANCHOR | {
    "gkss",
    "covariates: levels, tested",
    "covariates: degrees, tested",
    "covariates: ratio",
    "arcs: reciprocity, tested",
    "modes: mixing, tested",
}
# These now test another hypothesis: the model's own link, or an estimate with its error, or groups
# that were drawn under another prior, or positions from another draw. So their p-values cannot be
# compared: from one draw of the positions to the next, a p-value may go from 0.15 to 1.
OTHER_NULL_LAW = {
    "covariates: latent, tested",
    "modes: margins, tested",
    "covariates: found groups, tested",
    "covariates: detector",
}
pytestmark = pytest.mark.filterwarnings(
    "ignore:The likelihood has no maximum", "ignore:.*The starts of the"
)


def holds(found, expected):
    """Tell whether all that was said is still said. A dictionary may have gained keys."""
    if isinstance(expected, dict):
        return all(holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == (pytest.approx(expected, 1e-9) if isinstance(expected, float) else expected)


def said(name, value):
    return snapshot.as_json(snapshot.answers(name, value))


@pytest.fixture(scope="module")
def stored():
    return {
        release: {
            "pickle": pickle.loads(
                gzip.decompress((HERE / release / "objects.pickle.gz").read_bytes())
            ),
            "joblib": joblib.load(HERE / release / "objects.joblib"),
        }
        for release in ANSWERS
    }


@pytest.mark.parametrize(
    ("release", "name"), [(release, name) for release in ANSWERS for name in ANSWERS[release]]
)
def test_what_a_release_stored_loads_and_works(release, name, stored):
    pickled, dumped = (stored[release][way][name] for way in ("pickle", "joblib"))
    for value in pickled, dumped, pickle.loads(pickle.dumps(pickled)), copy.deepcopy(dumped):
        found, expected = said(name, value), copy.copy(ANSWERS[release][name])
        if name in OTHER_NULL_LAW:
            assert len(found["pvalues"]) == len(expected.pop("pvalues"))
        elif name in OTHER_NULL_GRAPHS:
            # Three errors of the difference of two two-sided p-values, from 99 null graphs each.
            assert found["pvalues"] == pytest.approx(expected.pop("pvalues"), abs=0.43)
        if name in OTHER_ANCHOR:
            assert len(found["statistic"]) == len(expected.pop("statistic"))
        assert holds(found, expected)


@pytest.mark.parametrize("release", ANSWERS)
def test_it_loads_in_a_process_that_has_not_imported_irgtest(release):
    code = "import gzip, pickle, sys; print(len(pickle.load(gzip.open(sys.argv[1]))))"
    command = [sys.executable, "-c", code, HERE / release / "objects.pickle.gz"]
    done = subprocess.run(command, cwd=HERE, capture_output=True)
    assert int(done.stdout or 0) == len(ANSWERS[release]), done.stderr


def test_a_pickle_names_nothing_private():
    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    named, objects = set(), snapshot.public_objects()
    for name, value in Recorder(io.BytesIO(pickle.dumps(objects))).load().items():
        assert holds(said(name, value), said(name, objects[name])), name
    assert b"irgtest:OmnibusTest" in pickle.dumps(objects)
    assert [name for name in named if name.startswith("irgtest") and "._" in name] == []


@pytest.mark.parametrize("name", ["sbm", "gkss", "WLKernel", "result of gkss", "explanation"])
def test_a_later_format_is_refused_by_name(name, stored):
    value = stored["cd58741"]["pickle"][name]
    state = value.__getstate__()
    with pytest.raises(ValueError, match="later version of irgtest"):
        object.__new__(type(value)).__setstate__(state | {"format": state["format"] + 1})


def test_a_stored_result_and_explanation_print_and_plot(stored):
    for name in "result of omnibus", "result of gkss", "explanation":
        value = stored["cd58741"]["pickle"][name]
        assert "conditional" in str(value)
        assert value.plot().has_data()
    assert not stored["cd58741"]["pickle"]["result of gkss"].null_distribution.flags.writeable


def test_the_later_objects_name_no_private_class_either():
    arcs = IRGModel.from_blocks([6, 6], [[0.5, 0.2], [0.3, 0.4]]).sample(random_state=0)
    model = LogisticModel("nodecov(group) + mutual").fit(arcs)
    test = LikelihoodRatioTest(LogisticModel("nodemix(group) + mutual"), n_simulations=39).fit(
        model
    )
    comparison = compare_models(load_florentine(), test=OmnibusTest(n_simulations=19))
    stored = pickle.dumps([test, test.explain(arcs), model.summary(), comparison])
    assert set(re.findall(rb"irgtest\.[\w.]+", stored)) == {b"irgtest.exceptions"}
    assert pickle.loads(stored)[0].test(arcs).to_dict() == test.test(arcs).to_dict()
