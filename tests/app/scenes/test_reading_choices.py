import io

import numpy as np
import openpyxl

import spacevec_core as sv
from tests.simulation.signals import dropped, line_trip, synthesize


def test_another_sheet_of_a_workbook_can_be_chosen(user):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for sheet, sag_type in ((book.active, "Sa"), (book.create_sheet("Bay 2"), "Sc")):
        samples = synthesize((0.2, 0.3, dropped(sag_type, 0.5)), fs=1000).samples
        for row in [["t", "Va", "Vb", "Vc"], *np.vstack([np.arange(600) / 1000, samples]).T.tolist()]:
            sheet.append(row)
    book.save(data)
    upload = user.send({"bays.xlsx": data.getvalue()}).json["id"]
    first = user.ask("classify", {"upload": upload})
    assert ("(Sa)" in first.text("answer"), "Bay 2" in first.text("sheets")) == (True, True)
    assert "(Sc)" in user.ask("classify", {"upload": upload, "sheet": "Bay 2"}).text("answer")
    unknown = user.ask("classify", {"upload": upload, "sheet": "Bay 3"})
    assert ("no sheet" in unknown.text("answer"), "Bay 2" in unknown.text("sheets")) == (True, True)


def test_the_measurements_of_a_trip_give_the_fault_and_then_the_outage(user):
    recording, opened = line_trip(np.random.default_rng(0), dropped("Sb", 0.4), 3, decay_s=0.1)
    upload = user.send({"trip.csv": sv.to_csv(recording)}).json["id"]
    shown = user.ask("classify", {"upload": upload}).body("details")
    depth, milliseconds = shown.partition("Fault")[2].partition(" ms")[0].split(", ")
    assert (depth, abs(int(milliseconds) - 1e3 * (opened - 0.2)) < 10) == ("40%", True)
    assert "After the trip0%" in shown


def test_a_sliding_reference_makes_a_drift_no_event(user):
    recording = synthesize(seconds=400, fs=300)
    recording.samples[:] *= np.linspace(1, 0.87, recording.samples.shape[1])
    upload = user.send({"drift.csv": sv.to_csv(recording)}).json["id"]
    assert user.ask("classify", {"upload": upload}).text("answer").startswith("Sag")
    assert user.ask("classify", {"upload": upload, "reference": "sliding"}).text("answer").startswith("No event")
