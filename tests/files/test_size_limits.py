"""Each file here is small but claims to be huge. It must be refused while memory is still low."""

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from comp_core.files import list_variables, load_layout, load_problem, load_run
from comp_core.files.source import MAX_EXPANDED_BYTES, MAX_FILE_BYTES, MAX_TABLE_BYTES, MEGABYTE

ZEROS = bytes(MEGABYTE)


def assert_refused_cheaply(read, path):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="limit"):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 2 * MAX_TABLE_BYTES
    finally:
        tracemalloc.stop()


def huge_npy_header():
    stream = io.BytesIO()
    header = {"descr": "<c16", "fortran_order": False, "shape": (10_000, 10_000, 4)}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue()


def small_mat():
    stream = io.BytesIO()
    savemat(stream, {"H": np.ones((7, 9))})
    return stream.getvalue()


def test_a_large_file_is_refused_unread(tmp_path):
    with open(tmp_path / "H.mat", "wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    assert_refused_cheaply(list_variables, tmp_path / "H.mat")


def test_numpy_headers_are_judged_before_their_data(tmp_path):
    (tmp_path / "H.npy").write_bytes(huge_npy_header())
    with zipfile.ZipFile(tmp_path / "H.npz", "w") as archive:
        archive.writestr("H.npy", huge_npy_header())
    assert_refused_cheaply(list_variables, tmp_path / "H.npy")
    assert_refused_cheaply(list_variables, tmp_path / "H.npz")


def test_matlab_dimensions_are_judged_before_their_data():
    data = small_mat().replace(struct.pack("<ii", 7, 9), struct.pack("<ii", 70_000, 90_000))
    assert_refused_cheaply(list_variables, io.BytesIO(data))


def test_a_compressed_matlab_variable_is_measured_without_being_kept():
    packer = zlib.compressobj(1)
    blocks = [packer.compress(ZEROS) for _ in range(MAX_EXPANDED_BYTES // MEGABYTE + 1)]
    packed = b"".join([*blocks, packer.flush()])
    data = small_mat()[:128] + struct.pack("<II", 15, len(packed)) + packed
    assert_refused_cheaply(list_variables, io.BytesIO(data))


def test_an_hdf5_dataset_is_judged_by_its_shape(tmp_path):
    with h5py.File(tmp_path / "H.mat", "w") as file:
        file.create_dataset("H", (100_000, 100_000), "f8", chunks=(100, 100))
    assert_refused_cheaply(list_variables, tmp_path / "H.mat")


def test_hdf5_links_to_other_files_are_not_followed(tmp_path):
    with h5py.File(tmp_path / "other.h5", "w") as file:
        file["private"] = np.ones(3)
    (tmp_path / "raw").write_bytes(bytes(24))
    with h5py.File(tmp_path / "H.mat", "w") as file:
        file["H"] = np.ones((2, 2))
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "private")
        file.create_dataset("outside", (3,), "f8", external=[(str(tmp_path / "raw"), 0, 24)])
    assert list_variables(tmp_path / "H.mat") == {"H": (2, 2)}


def test_a_workbook_is_judged_by_its_directory(tmp_path):
    with zipfile.ZipFile(tmp_path / "sites.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("xl/sharedStrings.xml", bytes(2 * MAX_TABLE_BYTES))
    assert_refused_cheaply(load_layout, tmp_path / "sites.xlsx")


def test_a_gzip_file_is_expanded_only_to_the_limit():
    assert_refused_cheaply(load_layout, io.BytesIO(gzip.compress(ZEROS) * 500))


def test_json_values_are_counted_before_they_are_parsed(tmp_path):
    (tmp_path / "run.json").write_bytes(b'{"a": [' + b"[]," * 4_000_000 + b"0]}")
    assert_refused_cheaply(load_run, tmp_path / "run.json")


def test_a_network_past_the_solvers_limits_points_to_the_axes(tmp_path):
    np.save(tmp_path / "H.npy", np.ones((200, 4, 4)))
    with pytest.raises(ValueError, match=r"200 stations; the limit is 128\. Check the axes"):
        load_problem(tmp_path / "H.npy", axes="station,user,antenna", power=1, noise=1)
