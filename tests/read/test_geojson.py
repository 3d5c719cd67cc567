import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from read.farm import AREAS, NAMES, areas, assert_is_the_farm, frame, read, refusal

from arp_core.read import geojson
from arp_core.support.errors import FieldrouteError


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("geojson") / "f.geojson"

    def write(data):
        path.write_text(data if isinstance(data, str) else json.dumps(data, indent=1), encoding="utf-8")
        return path

    return write


def collection(**more):
    return json.loads(frame(**more).to_json(drop_id=True))


@pytest.mark.parametrize("chunk", [1, 7, 100, 1001])
def test_the_window_may_end_anywhere(written, monkeypatch, chunk):
    monkeypatch.setattr(geojson, "_CHUNK", chunk)
    data = {"total": 1234.5e3, "note": "a long text with ] and } " * 20} | collection(crs=25832)
    assert list(data)[-1] == "crs"
    assert_is_the_farm(read(written(data))[0])


def test_a_lone_feature_a_bare_shape_and_a_feature_on_each_line(written):
    features = collection()["features"]
    assert read(written(features[0]))[0].fields[0].name == NAMES[0]
    assert areas(read(written(features[1]["geometry"]))[0]) == pytest.approx(AREAS[1:], abs=0.5)
    assert_is_the_farm(read(written("\n".join(map(json.dumps, features))))[0])


def test_no_feature_is_lost_to_a_misspelt_type_or_a_mixed_column(written):
    data = collection()
    for feature, sown in zip(data["features"], (12.5, "n/a"), strict=True):
        feature["type"], feature["properties"]["sown"] = "feature ", sown
    data["features"][0]["geometry"]["coordinates"][0][1].append(120.0)
    job, _ = read(written(data))
    assert_is_the_farm(job)
    assert [field.attributes["sown"] for field in job.fields] == [12.5, "n/a"]


def test_a_fault_is_placed(written):
    lines = json.dumps(collection(), indent=1).splitlines()
    lines[29] += " oops"
    assert "on line 30" in refusal(written("\n".join(lines)))
    assert "too deep" in refusal(written('{"features": ' + "[" * 200_000))


JUNK = st.recursive(st.none() | st.floats() | st.integers() | st.text(max_size=3), st.lists, max_leaves=4)


@settings(derandomize=True, deadline=None, max_examples=150, database=None)
@given(st.lists(st.sampled_from([0, 0, 0, 1, 2]), min_size=1, max_size=8), JUNK)
def test_any_value_anywhere_gives_fields_or_a_message(written, steps, junk):
    data = collection()
    inner = data["features"]
    for step in steps:
        if isinstance(inner, (dict, list)):
            keys = list(reversed(inner)) if isinstance(inner, dict) else range(len(inner))
            holder, key = inner, keys[step % len(keys)]
            inner = holder[key]
    holder[key] = junk
    try:
        job, _ = read(written(data))
    except FieldrouteError as fault:
        assert "f.geojson" in str(fault) or "field" in str(fault)
    else:
        assert all(field.shape.is_valid and field.shape.area > 0 for field in job.fields)
