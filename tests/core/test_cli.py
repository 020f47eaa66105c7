"""The `kincore` command."""

import csv
import json

import numpy as np
import pytest
from matplotlib.image import imread

import kincore
from builders import build, document_of
from kincore import templates
from kincore.cli import main, plot


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_templates_lists_names_first_and_new_writes_one(capsys):
    assert main(["templates"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == templates.names()
    assert main(["new", "pushrod", "-o", "mine.toml"]) == 0
    assert main(["mirror", "mine.toml", "-o", "axle.toml"]) == 0
    assert list(kincore.load("axle.toml").inputs) == ["travel_left", "travel_right", "steer"]


@pytest.mark.parametrize("template", templates.names())
def test_every_template_checks_and_prints(template, capsys):
    name, (low, high) = next(iter(kincore.load(template).inputs.items()))
    assert main(["check", template]) == main(["solve", template]) == 0
    capsys.readouterr()
    assert main(["solve", template, "--set", f"{name}={low}:{high}:3"]) == 0
    header, _, *rows = capsys.readouterr().out.splitlines()
    assert len(header.split()) > 1
    assert [float(row.split()[0]) for row in rows] == [low, (low + high) / 2, high]


def test_check_exits_1_when_a_range_is_not_reached(capsys):
    document = document_of("four_bar")
    document["inputs"]["crank"]["range"] = [-10, 60]
    build(document).save("m.toml")
    assert main(["check", "m.toml"]) == 1
    assert "reaches 44.633 of 60 deg" in capsys.readouterr().out


def test_json_holds_every_combination_unrounded(capsys):
    assert (
        main(
            [
                "solve",
                "double_wishbone",
                "--set",
                "travel=-40:40:3",
                "--set",
                "steer=0,10",
                "--json",
            ]
        )
        == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["units"] == "mm"
    assert [tuple(pose["inputs"].values()) for pose in result["poses"]] == [
        (t, s) for t in (-40, 0, 40) for s in (0, 10)
    ]
    last, expected = (
        result["poses"][-1],
        kincore.load("double_wishbone").solve({"travel": 40, "steer": 10}),
    )
    assert last["reached"] is True
    assert last["points"]["spindle"] == expected.points["spindle"][0].tolist()
    assert last["metrics"]["left.toe"] == pytest.approx(expected.metrics["left.toe"][0], abs=1e-12)
    assert result["poses"][2]["metrics"]["left.ackermann"] is None


def test_a_pose_out_of_reach_is_printed_and_exits_1(capsys):
    assert main(["solve", "four_bar", "--set", "crank=10,60", "--json"]) == 1
    out, err = capsys.readouterr()
    assert [pose["reached"] for pose in json.loads(out)["poses"]] == [True, False]
    assert "1 of 2 poses not reached" in err


def test_csv_holds_inputs_measures_and_points_with_names_as_text():
    document = document_of("steered_axle")
    document["telescopes"] = {"=dämpfer()": document["telescopes"]["damper_left"]}
    del document["strokes"]
    build(document).save("m.toml")
    assert (
        main(
            [
                "solve",
                "m.toml",
                "--set",
                "travel_left=0:50:5000",
                "--set",
                "travel_right=-travel_left",
                "-o",
                "r.csv",
            ]
        )
        == 0
    )
    with open("r.csv", encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        rows = list(csv.DictReader(file))
    assert len(rows) == 5000
    assert (rows[-1]["travel_right"], rows[-1]["reached"], rows[-1]["axle.ackermann"]) == (
        "-50.0",
        "true",
        "",
    )
    assert float(rows[-1]["wheel_centre_right.z"]) == pytest.approx(260)
    assert float(rows[0]["'=dämpfer().travel"]) == pytest.approx(0, abs=1e-9)


def test_chosen_measures_and_rates(capsys):
    assert (
        main(
            [
                "solve",
                "pushrod",
                "--measure",
                "*.toe",
                "--measure",
                "wheel_centre.z/travel",
                "--json",
            ]
        )
        == 0
    )
    metrics = json.loads(capsys.readouterr().out)["poses"][0]["metrics"]
    assert metrics == pytest.approx({"left.toe": 0, "wheel_centre.z/travel": 1})


@pytest.mark.parametrize("template", ["macpherson", "watts_linkage", "sequenced_nose_gear"])
def test_plot_draws_a_sheet(template):
    assert main(["plot", template, "-o", "sheet.png"]) == 0
    picture = imread("sheet.png")
    assert (picture[..., 2] - picture[..., 0] > 0.5).sum() > 1000  # pixels of the blue curves


def test_plot_lays_a_design_in_other_units_over_the_first(monkeypatch):
    document = document_of("semi_trailing_arm") | {"units": "cm"}
    document["points"] = {
        name: np.divide(place, 10).tolist() for name, place in document["points"].items()
    }
    document["wheels"]["left"]["radius"] /= 10
    build(document).save("cm.toml")
    sheets = []
    monkeypatch.setattr(plot, "write_sheet", lambda *arguments: sheets.append(arguments))
    assert (
        main(
            [
                "plot",
                "semi_trailing_arm",
                "cm.toml",
                "-o",
                "x.png",
                "--measure",
                "left.roll_centre",
                "--measure",
                "left.camber_gain",
            ]
        )
        == 0
    )
    (section,) = sheets[0][2]
    assert [panel.unit for panel in section.panels] == ["mm", "deg/mm"]
    for first, second in (panel.curves for panel in section.panels):
        np.testing.assert_allclose(second.y, first.y)


@pytest.mark.parametrize(
    "arguments",
    [
        "new wishbone -o m.toml",
        "new pushrod -o kept.csv",
        "new pushrod -o nowhere/m.toml",
        "check missing.toml",
        "check .",
        "check kept.csv",
        "solve loose.toml --json",
        "solve loose.toml -o kept.csv",
        "solve pushrod --set travel",
        "solve pushrod --set travel=1:2",
        "solve pushrod --set travel=1:2:0",
        "solve pushrod --set travel=inf:2:3",
        "solve pushrod --set travel=0:1:99999999999",
        "solve pushrod --set travel=1 --set travel=2",
        "solve pushrod --set trave=1",
        "solve pushrod --set travel=steer",
        "solve pushrod --measure left.tow",
        "solve pushrod --measure left.roll_centre/travel",
        "solve pushrod -o result.xlsx",
        "plot pushrod four_bar -o x.png",
        "plot pushrod -o x.bmp",
    ],
)
def test_bad_input_exits_2_with_one_message_and_changes_nothing(tmp_path, capsys, arguments):
    build(document_of("pushrod") | {"inputs": {}}).save("loose.toml")
    (tmp_path / "kept.csv").write_text("a,b")
    assert main(arguments.split()) == 2
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["kept.csv", "loose.toml"]
    assert (tmp_path / "kept.csv").read_text() == "a,b"
