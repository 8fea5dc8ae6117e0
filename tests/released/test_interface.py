"""What a release had, every later one must have."""

import json
from pathlib import Path

import pytest
import snapshot

from irgtest import SimulatedModel
from irgtest.models._catalogue import FAMILIES

RELEASES = {
    path.parent.name: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*/interface.json"))
}
# A new default, which gives the released behaviour wherever that was right and in reach.
NEW_DEFAULTS = {(".OmnibusTest", "resample"), ("plotting.plot_explanation", "color")}
# These could only raise. They still raise the same error, but are no longer listed as its own.
ONLY_RAISED = {
    f".SimulatedModel.{name}"
    for name in ("bic", "score", "probability", "p_", "groups_", "group_labels_", "vertex_names_")
}


@pytest.fixture(scope="module")
def signatures():
    return snapshot.signatures()


@pytest.mark.parametrize(
    ("release", "name"),
    [(release, name) for release in RELEASES for name in RELEASES[release]["signatures"]],
)
def test_a_released_call_still_binds(release, name, signatures):
    if name in ONLY_RAISED:
        with pytest.raises(ValueError, match="no likelihood"):
            getattr(SimulatedModel([]), name.rpartition(".")[2])
        return
    released, now = RELEASES[release]["signatures"][name], signatures[name]
    in_order = [each[0] for each in released if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert [each[0] for each in now if each[1] == "POSITIONAL_OR_KEYWORD"][
        : len(in_order)
    ] == in_order
    defaults = {each[0]: each[2] for each in now}
    for parameter, _, default in released:
        found = defaults.pop(parameter)
        assert found == default or (name, parameter) in NEW_DEFAULTS
    assert None not in defaults.values()


@pytest.mark.parametrize("release", RELEASES)
def test_released_flags_and_their_choices_remain(release):
    now = snapshot.flags()
    for flag, released in RELEASES[release]["flags"].items():
        assert now[flag]["takes_value"] == released["takes_value"]
        assert set(now[flag]["choices"] or FAMILIES) >= set(released["choices"])


def test_released_json_keys_remain():
    now = snapshot.json_keys()
    for released in RELEASES.values():
        for part, keys in released["json"].items():
            assert set(now[part]) >= set(keys)
