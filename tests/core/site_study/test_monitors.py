from dataclasses import replace

import pytest

import spacevec_core as sv


def results(*paths, recorder=""):
    return [sv.RecordingResult(id=path, file=path, path=path, recorder=recorder, findings=()) for path in paths]


def codes(study):
    return [each.code for each in study.warnings]


def test_the_recorder_names_the_monitor_and_else_the_folder():
    study = sv.SiteStudy().add(
        [*results("x/1.cfg", "y/2.cfg", recorder="North"), *results("x/3.cfg", recorder="South"), *results("x/4.csv")]
    )
    assert study.monitor_names == ["North", "South", "x"]
    by_folder = study.with_settings(group_by="folder")
    assert (by_folder.monitor_names, codes(by_folder)[-1]) == (["x", "y"], "monitor_has_several_recorders")


def test_folders_of_one_name_are_told_apart_and_found_again_elsewhere():
    study = sv.SiteStudy().add(results("/old/north/bus/1.csv", "/old/south/bus/1.csv", "/old/pump/1.csv"))
    assert study.monitor_names == ["north/bus", "pump", "south/bus"]
    continued = study.add(results("/new/south/bus/2.csv", "/new/pump/2.csv"))
    assert continued.monitor_names == study.monitor_names
    assert codes(continued).count("monitor_has_several_folders") == 2


@pytest.mark.parametrize(
    ("name", "monitor"),
    [
        ("K12_2021-03-04T101112.csv", "K12"),
        ("20210304_101112_pump house.cfg", "pump house"),
        ("bus_2 0017.cfg", "bus_2"),
        ("feeder 04.03.2021 raw.csv", "feeder raw"),
        ("PM8000.csv", "PM8000"),
        ("2021-03-04.csv", "site"),
    ],
)
def test_a_files_name_tells_the_monitor_without_its_date_or_number(name, monitor):
    assert sv.SiteStudy(sv.StudySettings(group_by="name")).add(results(f"site/{name}")).monitor_names == [monitor]


def test_folders_named_after_days_get_the_advice_to_group_by_name():
    study = sv.SiteStudy().add(results("2021-03-04T1011/a.csv", "2021-03-04T1011/b.csv", "2021-05-06T0708/a.csv"))
    assert "folders_are_dates" in codes(study)
    by_name = study.with_settings(group_by="name")
    assert (by_name.monitor_names, "folders_are_dates" in codes(by_name)) == (["a", "b"], False)
    assert len(study.with_settings(group_by="file").monitor_names) == 3


def test_a_file_named_from_its_own_folder_belongs_to_that_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_bytes(sv.to_csv(sv.example("earth-fault")))
    (source,) = sv.find_sources("a.csv")
    assert sv.SiteStudy().add([sv.RecordingResult.of(sv.classify(source), source)]).monitor_names == [tmp_path.name]


def test_a_failed_recording_makes_no_monitor_and_is_forgotten_once_mended():
    study = sv.SiteStudy().add([replace(each, error="It is empty.") for each in results("x/1.csv")])
    assert (study.monitor_names, "recordings_failed" in codes(study)) == ([], True)
    assert study.add([replace(each, id="mended") for each in results("x/1.csv")]).failures == []
