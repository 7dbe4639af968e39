"""Writes files as MATLAB's `save -v7.3` does: HDF5 behind a 512-byte header, with the axes reversed."""

import h5py
import numpy as np


def save_v73(path, **variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            _write(file, name, value)
    with open(path, "r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def _write(group, name, value):
    if isinstance(value, dict):
        node, matlab_class = group.create_group(name), "struct"
        for key, member in value.items():
            _write(node, key, member)
    elif isinstance(value, str):
        codes = np.frombuffer(value.encode("utf-16-le"), "<u2")[:, None]
        node, matlab_class = group.create_dataset(name, data=codes), "char"
    elif (array := np.atleast_2d(value).T).dtype == object:
        store = group.file.require_group("#refs#")
        references = [_write(store, f"cell{len(store)}", cell).ref for cell in array.flat]
        data = np.array(references, dtype=h5py.ref_dtype).reshape(array.shape)
        node, matlab_class = group.create_dataset(name, data=data), "cell"
    else:
        if np.iscomplexobj(array):
            array = np.ascontiguousarray(array).view([("real", "<f8"), ("imag", "<f8")])
        node, matlab_class = group.create_dataset(name, data=array, compression="gzip"), "double"
    node.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    return node
