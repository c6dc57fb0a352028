import os
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import spacevec_core as sv
from spacevec_app.runtime.workers import KilledError, in_background


@pytest.mark.slow
def test_a_large_file_is_read_by_a_worker_that_is_replaced_if_it_dies(user):
    with pytest.raises(KilledError):
        in_background(os._exit, 1)
    data = sv.to_csv(sv.example("long"))
    assert len(data) > 2_000_000
    assert "3 sags" in user.ask("classify", {"upload": user.upload({"long.csv": data})}).text("answer")
    assert "numbers" in user.ask("classify", {"upload": user.upload({"prose.csv": b"many words\n" * 300_000})}).text(
        "answer"
    )


@pytest.mark.slow
def test_work_is_not_blamed_for_a_worker_that_died_idle_or_on_other_work():
    os.kill(in_background(os.getpid), 9)
    assert in_background(abs, -1) == 1
    with ThreadPoolExecutor(1) as thread:
        bystander = thread.submit(in_background, time.sleep, 2)
        with pytest.raises(KilledError):
            in_background(os._exit, 1)
        assert bystander.result() is None
