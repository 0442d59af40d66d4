"""Threads, and a Dask cluster on loopback, started with the commands of the docs."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import Recorder
from reanalyses import LAT, LON, gumbel_years, storms, surface_wind, write_old

from windhazard.algorithms import cluster as clustering
from windhazard.algorithms import executor
from windhazard.algorithms.cluster import cluster
from windhazard.algorithms.errors import Cancelled, InputError
from windhazard.algorithms.executor import in_parallel
from windhazard.algorithms.extremes import extract_maxima
from windhazard.algorithms.reanalysis import BackgroundOptions, background_field
from windhazard.algorithms.stations import Archive, import_stations, quality_control


def late_first(number, monitor):
    time.sleep(0.05 * (number == 0))
    monitor.warn(f"item {number}")
    if number == 3:
        raise InputError("the fourth is bad")
    return number**2


def test_results_messages_and_errors_keep_the_items_order(log):
    results = []
    with pytest.raises(InputError, match="fourth"):
        results.extend(in_parallel(late_first, range(9), 9, log))
    assert results == [0, 1, 4]
    assert log.warnings.split() == [word for number in "0123" for word in ("item", number)]


@pytest.mark.parametrize(("weight", "most"), [(0, 2 * executor.THREADS + 1), (2**40, 2)])
def test_items_are_drawn_only_as_there_is_room(log, weight, most):
    items = iter(range(1000))
    results = in_parallel(lambda item, _: item, items, 1000, log, weight=lambda _: weight)
    assert next(results) == 0
    assert next(items) == most


def test_cancel_reaches_a_long_task():
    class Cancelling(Recorder):
        def progress(self, fraction):
            raise Cancelled("Cancelled.")

    def endless(_, monitor):
        while True:
            monitor.progress(0)

    with pytest.raises(Cancelled):
        list(in_parallel(endless, [1], 1, Cancelling()))


@pytest.fixture
def dask(tmp_path):
    """Gives the address, a function that starts a worker, and the scheduler."""
    with ExitStack() as processes:

        def start(*arguments):
            command = [Path(sys.executable).with_name("dask"), *arguments, "--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            processes.callback(process.wait)
            processes.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        while not (file.exists() and file.read_text().endswith("}")):
            assert scheduler.poll() is None
            time.sleep(0.1)
        address = json.loads(file.read_text())["address"]
        yield address, lambda: start("worker", address, "--nthreads", "1", "--no-nanny"), scheduler


def chain(network, folder, log):
    folder.mkdir()
    import_stations(network.records, folder / "a.gpkg", stations=pd.read_csv(network.stations), monitor=log)
    flagged = quality_control(Archive(folder / "a.gpkg"), folder / "b.gpkg", monitor=log)
    checked = Archive(folder / "b.gpkg")
    blocks = [checked.packed(station.station).blocks for station in checked.stations]
    return flagged.to_csv(), extract_maxima(checked, monitor=log).to_csv(), blocks, log.infos, log.warnings


def background(folder, log):
    field = background_field(folder, BackgroundOptions(min_years=5), monitor=log)
    assert np.isfinite(field.level).all()
    return field.level.tolist(), field.error.tolist(), field.years, log.infos, log.warnings


def test_a_cluster_gives_what_threads_give_though_a_worker_is_killed(dask, small_network, tmp_path, monkeypatch):
    address, start_worker, _ = dask
    expected, first = chain(small_network, tmp_path / "threads", Recorder()), start_worker()
    (files := tmp_path / "reanalysis").mkdir()
    times, speed = storms(gumbel_years(6), 1980)
    for number, part in enumerate(np.array_split(np.arange(len(times)), 4)):  # so some years lie in two files
        write_old(files / f"{number}.nc", times[part], surface_wind(speed[part]), LON, LAT, packed=True)
    field = background(files, Recorder())
    monkeypatch.setattr(executor, "_Threads", None)

    class Killing(Recorder):
        def progress(self, fraction):
            if fraction > 0.1 and first.poll() is None:  # it has done one file, and holds the next
                first.send_signal(signal.SIGKILL)
                first.wait()
                start_worker()

    with cluster(address):
        assert chain(small_network, tmp_path / "cluster", Killing()) == expected
        assert first.returncode == -signal.SIGKILL
        assert background(files, Recorder()) == field
        monkeypatch.setattr(clustering, "VERSION", "0.0.0")
        with pytest.raises(InputError, match="Install the same on all"):
            extract_maxima(Archive(tmp_path / "threads/b.gpkg"))


def test_a_cluster_without_workers_or_without_its_scheduler_is_named(dask, small_network, tmp_path, monkeypatch):
    address, _, scheduler = dask
    monkeypatch.setattr(clustering, "WITHOUT_WORKERS", 0.5)
    monkeypatch.setattr(clustering, "CONNECTING", 2)
    with cluster(address):
        with pytest.raises(InputError, match="has no workers"):
            import_stations(small_network.records, tmp_path / "a.gpkg")
        scheduler.kill()
        scheduler.wait()
        with pytest.raises(InputError, match="was lost"):
            import_stations(small_network.records, tmp_path / "a.gpkg")
    assert not (tmp_path / "a.gpkg").exists()
    with pytest.raises(InputError, match="No Dask scheduler answers"), cluster(address):
        pass


def test_what_is_no_address_is_refused():
    with pytest.raises(InputError, match="no scheduler's address"), cluster("http://127.0.0.1:8787/status"):
        pass
